"""What sites call the links that do something, in the commonest languages of the web."""

from crawler.text.words import plain_words

_NOT_ALPHANUMERIC = bytes(byte for byte in range(128) if not chr(byte).isalnum())


def key(text: str) -> str:
    """Return a phrase without its case, accents and spaces, so that `Log-Out` is `logout`."""
    if text.isascii():
        return text.encode().translate(None, _NOT_ALPHANUMERIC).lower().decode()
    return "".join(plain_words(text))


def _keys(*languages: str) -> frozenset[str]:
    return frozenset(key(phrase) for phrases in languages for phrase in phrases.split(","))


LOG_OUT = _keys(
    "log out, log off, sign out, sign off, log me out, sign me out, end session, my logout",
    "abmelden, ausloggen, abmeldung, uitloggen, afmelden, logga ut, logg ut, log ud",
    "déconnexion, se déconnecter, déconnecter, me déconnecter, fermer la session",
    "cerrar sesión, cerrar la sesión, desconectar, desconectarse, salir, tancar la sessió",
    "sair, terminar sessão, encerrar sessão, esci, disconnetti, disconnettiti, deconectare",
    "wyloguj, wyloguj się, odhlásit, odhlásit se, odhlásiť sa, odhlášení, odjava, kijelentkezés",
    "kirjaudu ulos, çıkış, çıkış yap, oturumu kapat, keluar, log keluar, đăng xuất, αποσύνδεση",
    "выход, выйти, выйти из аккаунта, вийти, вихід, изход, vyhod",
    "退出, 退出登录, 登出, 注销, ログアウト, サインアウト, 로그아웃, ออกจากระบบ",
    "تسجيل الخروج, خروج, התנתק, התנתקות, लॉग आउट, साइन आउट",
)
ADD_TO_CART = _keys(
    "add to cart, add to basket, add to bag, add to trolley, add to wishlist, add to compare",
    "add cart, cart add, basket add, add to favorites, add to favourites, remove from cart",
    "in den warenkorb, in den warenkorb legen, in den einkaufswagen, zum warenkorb hinzufügen",
    "ajouter au panier, añadir al carrito, agregar al carrito, añadir a la cesta",
    "adicionar ao carrinho, aggiungi al carrello, in winkelwagen, toevoegen aan winkelwagen",
    "lägg i varukorg, lägg i varukorgen, læg i kurv, legg i handlekurv, lisää ostoskoriin",
    "dodaj do koszyka, do koszyka, do košíku, přidat do košíku, kosárba, adaugă în coș",
    "sepete ekle, tambah ke keranjang, thêm vào giỏ, thêm vào giỏ hàng, προσθήκη στο καλάθι",
    "в корзину, добавить в корзину, додати в кошик, до кошика, أضف إلى السلة, הוסף לסל",
    "加入购物车, 加入購物車, カートに入れる, カートに追加, 장바구니 담기, 장바구니에 추가",
)
VERBS = _keys(
    "delete, del, remove, destroy, trash, erase, unsubscribe, unfollow, deactivate",
    "vote, upvote, downvote, unvote, vote up, vote down, like, unlike, dislike, thumbs up",
    "reply, new reply, post reply, reply to com, report abuse, report spam, mark read, buy now",
    "löschen, loeschen, entfernen, abstimmen, antworten, abbestellen, gefällt mir",
    "supprimer, effacer, retirer, voter, répondre, se désabonner, désinscription",
    "eliminar, borrar, quitar, votar, responder, excluir, apagar, remover, me gusta, curtir",
    "elimina, cancella, rimuovi, vota, rispondi, verwijderen, verwijder, beantwoorden",
    "ta bort, radera, slet, slett, poista, svara, usuń, głosuj, odpowiedz, smazat, odpovědět",
    "törlés, șterge, sil, yanıtla, oy ver, hapus, balas, xóa, trả lời, διαγραφή",
    "удалить, голосовать, проголосовать, ответить, отписаться, видалити, відповісти",
    "删除, 刪除, 投票, 回复, 回覆, 削除, 削除する, 返信, 投票する, 삭제, 답글, 투표, حذف, מחק",
)
"""The verbs that act. Each is also a word that pages are about, so it needs an object."""
CARTS = _keys(
    "cart, basket, bag, wishlist, warenkorb, panier, carrito, cesta, carrinho, carrello",
    "winkelwagen, koszyk, korzina, sepet",
)
CART_VERBS = _keys(
    "add, update, change, clear, empty, hinzufügen, hinzufuegen, ajouter, añadir, agregar",
    "adicionar, aggiungi, toevoegen, dodaj, ekle",
)
OBJECTS = _keys(
    "account, user, users, profile, session, sessions, post, posts, comment, comments, item, items",
    "message, messages, thread, threads, topic, topics, order, orders, note, notes, product",
    "products, entry, file, files, poll, answer, answers, my, me, this, all, now, up, down, do",
    "konto, beitrag, kommentar, compte, commentaire, cuenta, comentario, conta",
)
"""The things that a verb acts on, and the small words that go with them."""
READING = _keys(
    "doc, docs, documentation, manual, reference, ref, help, faq, guide, guides, tutorial",
    "tutorials, howto, kb, learn, wiki, blog, news, tag, tags, category, glossary, dictionary",
)
"""The folders of pages that explain an action, and do not perform it."""
