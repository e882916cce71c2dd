from crawler.document.dom import body_of, find, find_all, parse_html, text_length


def test_a_template_has_no_text_and_no_elements():
    tree = parse_html("<p>a<template><a href=x>b</a></template>")
    assert (tree.text, tree.select("a")) == ("a", [])


def test_a_page_of_frames_has_no_body():
    assert body_of(parse_html("<frameset><frame src=a>")) is None


def test_an_element_is_among_its_own_matches():
    outer, inner = parse_html("<div><div>").select("div")
    assert (find(outer, "div"), find_all(outer, "div")) == (outer, [outer, inner])


def test_a_no_break_space_at_the_edge_is_no_text():
    assert text_length(parse_html("<p>&nbsp;a b <i>&nbsp;</i>")) == 3
