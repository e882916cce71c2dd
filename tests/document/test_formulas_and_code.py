"""Formulas, listings and pictures come out so that they can be pasted."""

import pytest
from markdown_it import MarkdownIt

from tests.support.content import handed

TEX = r"\frac{a_1}{b_2} * c"
MATHML = "<mfrac><msub><mi>a</mi><mn>1</mn></msub><msub><mi>b</mi><mn>2</mn></msub></mfrac>"
ANNOTATED = (
    f'<math><semantics>{MATHML}<annotation encoding="application/x-tex">{TEX}</annotation>'
    "</semantics></math>"
)


@pytest.mark.parametrize(
    "formula",
    [
        ANNOTATED,
        f'<math alttext="{TEX}">{MATHML}</math>',
        f"<span class=katex><span class=katex-mathml>{ANNOTATED}</span>"
        "<span class=katex-html aria-hidden=true>a1b2</span></span>",
        f"<span class=mwe-math-element><span style='display: none'>{ANNOTATED}</span>"
        f"<img src=/f.svg alt='{TEX}'></span>",
        f"<span class=MathJax_Preview>a1b2</span><script type=math/tex>{TEX}</script>",
        rf"<span class=math>\({TEX}\)</span>",
        rf"\({TEX}\)<script src=/mathjax.js></script>",
        f"${TEX}$<script>MathJax = {{tex: {{inlineMath: [['$', '$']]}}}}</script>",
        f"<img class=latex src=/f.png alt='{TEX}'>",
    ],
)
def test_a_formula_is_its_tex_once(formula):
    content = handed(f"<p>So {formula} holds.")
    assert content.text == content.markdown == f"So ${TEX}$ holds."


@pytest.mark.parametrize(
    ("mathml", "tex"),
    [
        (MATHML, r"\frac{a_{1}}{b_{2}}"),
        ("<msqrt><mi>x</mi><mo>&minus;</mo><mn>1</mn></msqrt>", r"\sqrt{x-1}"),
        ("<msup><mrow><mo>(</mo><mi>x</mi><mo>)</mo></mrow><mn>2</mn></msup>", "{(x)}^{2}"),
        ("<mroot><mi>x</mi><mn>3</mn></mroot><mtext>50%</mtext>", r"\sqrt[3]{x}\text{50\%}"),
        ("<mi>sin</mi><mfenced><mi>x</mi><mi>y</mi></mfenced>", r"\mathrm{sin}(x,y)"),
    ],
)
def test_bare_mathml_is_translated(mathml, tex):
    assert handed(f"<math>{mathml}</math>").markdown == f"${tex}$"


def test_a_formula_on_its_own_line_has_two_dollar_signs_and_prices_are_no_formula():
    html = "<script type='math/tex; mode=display'>x_1 % a note\n= 2</script><p>$5 or *$6*"
    assert handed(f"<body>{html}").markdown == "$$x_1 = 2$$\n\n$5 or \\*$6\\*"


@pytest.mark.parametrize("tex", ["<img src=x onerror=alert(1)>", "[a](javascript:b)", "a|b"])
@pytest.mark.parametrize("tag", ["script type=math/tex", "tex-formula"])
def test_a_formula_stays_text(tex, tag):
    tex = tex if tag.startswith("script") else f"${tex.replace('<', '&lt;')}$"
    cell = f"<{tag}>{tex}</{tag.split()[0]}>"
    markdown = handed(f"<table><tr><th>Law<th>Year<tr><td>{cell}<td>1905</table>").markdown
    tokens = MarkdownIt().enable("table").parse(markdown)
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for cell in cells for child in cell} == {"text"}
    assert cells[3][0].content == "1905"


CODE = "for n in (1, 2):\n    print(n)"
ONE, TWO = CODE.split("\n")
LISTINGS = {
    "pygments, table": '<div class="highlight-python"><table class=highlighttable><tr>'
    "<td class=linenos><div class=linenodiv><pre><span>1</span>\n<span>2</span></pre></div>"
    f"<td class=code><div><pre>{CODE}\n</pre></div></table></div>",
    "pygments, inline": '<div class="highlight-python"><pre><span class=linenos> 1</span>'
    f"{ONE}\n<span class=linenos> 2</span>{TWO}\n</pre></div>",
    "hugo, table": "<div class=chroma><table class=lntable><tr><td class=lntd><pre><code>"
    "<span class=lnt>1\n</span><span class=lnt>2\n</span></code></pre><td class=lntd><pre>"
    f"<code class=language-python>{CODE}\n</code></pre></table></div>",
    "hugo, inline": "<pre><code class=language-python><span class=line><span class=ln>1</span>"
    f"{ONE}\n</span><span class=line><span class=ln>2</span>{TWO}\n</span></code></pre>",
    "hugo, styles": '<pre><code class=language-python><span style="user-select:none">1</span>'
    f'{ONE}\n<span style="user-select:none">2</span>{TWO}</code><button>Copy</button></pre>',
    "jekyll": "<figure class=highlight><pre><code class=language-python><table class=rouge-table>"
    f'<tr><td class="gutter gl"><pre class=lineno>1\n2\n</pre><td class=code><pre>{CODE}\n</pre>'
    "</table></code></pre></figure>",
    "hexo": '<figure class="highlight python"><table><tr><td class=gutter><pre>'
    "<span class=line>1</span><br><span class=line>2</span><br></pre><td class=code><pre>"
    f"<span class=line>{ONE}</span><br><span class=line>{TWO}</span><br></pre></table></figure>",
    "a row a line": f"<div class=language-python><table><tr><td class=blob-num>1<td>{ONE}"
    f"</tr><tr><td class=blob-num>2<td>{TWO}</tr></table></div>",
}


@pytest.mark.parametrize("head", ["", "<meta property=article:published_time content=2026>"])
@pytest.mark.parametrize("listing", LISTINGS.values(), ids=LISTINGS)
def test_a_numbered_listing_is_one_block_without_its_numbers(head, listing):
    content = handed(f"{head}<h1>Loops</h1><p>Run this:</p>{listing}")
    assert content.markdown == f"# Loops\n\nRun this:\n\n```python\n{CODE}\n```"
    assert content.text == f"Loops\nRun this:\n{CODE}"


def test_a_table_of_numbers_beside_code_is_no_listing():
    html = "<table><tr><td>404<td><pre>not_found()</pre><tr><td>500<td><pre>fail()</pre></table>"
    assert handed(html).text.split() == ["404", "not_found()", "500", "fail()"]


BLANK = "data:image/gif;base64,R0lGOD/lhAQ"


@pytest.mark.parametrize(
    "picture",
    [
        f"<img alt=Pier src='{BLANK}' data-src=/pier.jpg>",
        "<img alt=Pier src=/blank.gif data-lazy-src=/pier.jpg>",
        "<img alt=Pier data-original=/pier.jpg>",
        f"<img alt=Pier src='{BLANK}' data-srcset='/small.jpg 480w, /pier.jpg 1200w'>",
        f"<img alt=Pier srcset='{BLANK}' data-lazy-srcset='/small.jpg, /pier.jpg 2x'>",
        f"<picture><source srcset=/pier.jpg><img alt=Pier src='{BLANK}'></picture>",
        f"<img alt=Pier src='{BLANK}'><noscript><img alt=Pier src=/pier.jpg></noscript>",
        "<img alt=Pier src=/pier.jpg data-lazy=true>",
    ],
)
def test_a_picture_that_is_loaded_late_has_its_real_address(picture):
    assert handed(f"<p>Look: {picture}").markdown == "Look: ![Pier](http://site.test/pier.jpg)"
