"""Links that do something are not followed, and pages that are about such things are."""

import pytest

from crawler.document.actions import acting_links
from crawler.document.parsers import parse
from tests.support.command import goal_urls
from tests.support.site import Reply, page, redirect

LOGIN_FORM = '<title>Sign in</title><form method=post><input type="password" name=p></form>'


def acts(written, *, is_logged_in=False):
    url, _, text = written.partition(" ")
    markup = written if written.startswith("<") else f'<a href="{url}">{text}</a>'
    [link] = parse("http://a.test/", "text/html; charset=utf-8", markup.encode()).links
    return acting_links([link], is_logged_in=is_logged_in) == [link]


@pytest.mark.parametrize(
    "link",
    """/logout/ · /users/sign_out · /Account/LogOff · /logout.php · /api/auth/signout
    /logout.html Log out · /wp-login.php?action=logout · /ucp.php?mode=logout · /?logout=1
    /index.php?title=Special:UserLogout · /index.php?route=account/logout · /logout/9f86d081884c7d65
    /konto/abmelden · /d%C3%A9connexion · /cerrar-sesion · /wyloguj · /s/end Cerrar sesión
    /x ログアウト · /x Выйти · /x 退出登录 · /x Oturumu kapat · /bye Log out (ada) · /doLogout.do
    /posts/12/delete · /delete/12 · /delete.php?id=3 · /item?id=3&action=remove
    /posts/my-trip/delete · /e?id=3 Löschen · /list?delete_id=4 · /beitrag/7/loeschen
    /unsubscribe?id=1 · /vote?id=1&how=up · /post/7/upvote · /blog/7/like · /p?n=7 Vote up
    /2020/05/a-post/?replytocom=7 · /comment/reply/7 · /posting.php?mode=reply&t=1
    /newreply.php?do=newreply&p=1 · /t/7/r Répondre · /shop/?add-to-cart=7 · /cart/add/7
    /checkout/cart/add/product/7/ · /cart?action=add&id=7 · /addToCart.aspx · /k/7 In den Warenkorb
    /p?n=7 加入购物车 · /x?_wpnonce=abc · <a href="/x" data-method="delete">Bin</a>
    <a href="/s/x" title="Sign out"><svg></svg></a> · <iframe src="/logout"></iframe>
    <meta http-equiv=refresh content="900; url=/logout">""".replace("\n    ", " · ").split(" · "),
)
def test_a_link_that_acts(link):
    assert acts(link)


@pytest.mark.parametrize(
    "link",
    """/docs/sql-delete.html DELETE · /generated/numpy.delete.html delete · /help/logout Signing off
    /reference/operators/delete delete · /blog/how-to-log-out How to log out · /tag/logout/ 3 posts
    /2019/05/delete/ Delete · /news/the-vote-of-2019 The vote · /search?q=logout · /?s=delete
    /login?next=/logout Log in · /cart Cart · /vote/how-to-register
    /wiki/Reply Reply · /man3/logout.3.html logout(3) · /list.html#remove remove() · /replies
    /forum/thread?id=7 Last reply · /files?deleted=1 · /guide.pdf Unsubscribe
    /a/delete.html?highlight=x · /del/mar/hotels
    /services/wohnsitz-abmelden Wohnsitz abmelden · /catalogue · /dialog-outline · /a?action=view
    <a href="/p/7">Red kettle</a><a href="/p/7">Add to cart</a>
    <a href="/p/7#respond">Reply</a><a href="/p/7">My trip</a>""".replace("\n    ", " · ").split(
        " · "
    ),
)
def test_a_page_about_an_action(link):
    assert not acts(link, is_logged_in=True)


@pytest.mark.parametrize(
    "link",
    [
        "/vote Vote",
        "/sql/delete DELETE",
        "/logout.html",
        "/x Delete",
        "/account/delete",
        "/wiki/logout Logout",
    ],
)
def test_a_doubtful_link_is_left_alone_only_with_a_login(link):
    assert (acts(link), acts(link, is_logged_in=True)) == (False, True)


@pytest.fixture
def club(serve):
    """Twenty pages for members, each with a way out in its menu."""

    def for_members(path, html):
        def answer(_headers):
            return redirect(f"/login?next={path}") if "/logout/" in site.log else html

        return answer

    menu = '<a href="/logout/">Log out</a>'
    pages = {f"/{n}": f"{menu} gold {n}" for n in range(20)}
    routes = {path: for_members(path, html) for path, html in pages.items()}
    routes |= {f"/login?next={path}": LOGIN_FORM for path in pages}
    site = serve(routes | {"/": menu + page(*pages), "/logout/": "Bye"})
    return site


def test_a_crawl_does_not_log_itself_out_unless_it_is_told_to(club, forager):
    flags = ["--text", "gold", "--header", "Cookie: session=x", "--delay", 0, "--pages", 50]
    flags += ["--strategy", "bfs", "--concurrency", 1]
    result = forager("crawl", club.url, *flags)
    assert len(goal_urls(result.stdout)) == 20
    assert f"fill a cart: 1 (such as {club.url}/logout/). See --follow-actions." in result.stderr
    assert forager.newest()["links"]["actions"] == 21

    result = forager("crawl", club.url, *flags, "--follow-actions")
    assert "Pages that asked for a login: 20" in result.stderr
    assert "may have ended" in result.stderr


def test_neither_a_redirect_nor_a_sitemap_leads_to_one_but_a_seed_may_be_one(serve, run):
    routes = {"/": page("/bye"), "/bye": redirect("/logout"), "/vote?id=1": "gold"}
    sitemap = Reply("<urlset><url><loc>/cart/add/7</loc></url></urlset>")
    site = serve(routes | {"/sitemap.xml": sitemap})
    crawl, _ = run(site.url, f"{site.url}/vote?id=1", sitemaps=True)
    assert sorted(site.fetched) == sorted(routes)
    assert [(each.cause, each.count) for each in crawl.kept_out] == [("actions", 2)]
