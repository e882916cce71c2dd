"""Steps that many tests of the dashboard take."""


def sign_in(tab, token):
    tab.get_by_label("API token").fill(token)
    tab.keyboard.press("Enter")


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).press("Enter")


def want_gold(tab):
    tab.get_by_role("radio", name="Pattern").check()
    tab.get_by_label("Text matches").fill("gold")
