import pytest

import bddrel as br

TOP = '<define-gate name="T"><and><event name="a"/><event name="b"/></and></define-gate>'
EVENT = '<define-basic-event name="{}"><float value="{}"/></define-basic-event>'
DATA = f"<model-data>{EVENT.format('a', 0.5)}\n{EVENT.format('b', 0.25)}</model-data>"


def including(*attributes, inside=""):
    elements = "".join(f"<xi:include {text}>{inside}</xi:include>" for text in attributes)
    return f"""<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
    <define-fault-tree name="F">{TOP}</define-fault-tree>{elements}</opsa-mef>"""


@pytest.mark.parametrize(
    ("data", "pointer"),
    [
        (DATA, ""),
        (f"<opsa-mef>{DATA}</opsa-mef>", ""),
        (f"<opsa-mef>{DATA}</opsa-mef>", 'xpointer="xpointer(/opsa-mef/*)"'),
        (f"<opsa-mef>{TOP}{DATA}</opsa-mef>", 'xpointer="element(/1/2)"'),
    ],
)
def test_a_file_beside_the_model(write, data, pointer):
    other, path = (
        write("my data.xml", data),
        write("m.xml", including(f'href="my%20data.xml" {pointer}')),
    )
    assert br.load(path).unreliability() == br.load(other, path).unreliability() == 0.125


def test_an_error_names_the_file_that_it_is_in(write, tmp_path):
    (tmp_path / "parts").mkdir()
    write("parts/data.xml", DATA.replace("0.25", "2"))
    write("parts/all.xml", '<opsa-mef><include file="data.xml"/></opsa-mef>')
    with pytest.raises(br.ModelError, match=r"data\.xml, line 2: basic event 'b'"):
        br.load(write("m.xml", including('href="parts/all.xml"')))


def test_a_fallback_gets_a_warning(write):
    text = including('href="absent.xml"', inside=f"<xi:fallback>{DATA}</xi:fallback>")
    with pytest.warns(UserWarning, match="fallback"):
        assert br.load(write("m.xml", text)).unreliability() == 0.125


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ('href="../data.xml"', "not a local file under"),
        ('href="%2e%2e/data.xml"', "not a local file under"),
        ('href="link.xml"', "not a local file under"),
        ('href="file:data.xml"', "not a local file under"),
        ('href="m.xml"', "included within itself"),
        ('href="absent.xml"', "there is no file"),
        ('href="m.xml" parse="text"', "needs the href of an XML file"),
        ('href="data.xml" xpointer="xpointer(/other)"', "finds nothing"),
    ],
)
def test_what_is_not_included(write, tmp_path, attributes, message):
    (tmp_path / "model").mkdir()
    write("model/data.xml", DATA)
    outside = write("data.xml", DATA)
    if "link" in attributes:
        (tmp_path / "model" / "link.xml").symlink_to(outside)
    with pytest.raises(br.ModelError, match=rf"m\.xml, line 2: .*{message}"):
        br.load(write("model/m.xml", including(attributes)))


def test_includes_that_multiply_are_stopped(write, monkeypatch):
    monkeypatch.setattr("bddrel._formats.includes.MAX_INCLUDES", 50)
    for level in range(30):
        include = f'<include href="{level + 1}.xml"/>'
        write(f"{level}.xml", f"<opsa-mef>{include * 2}</opsa-mef>")
    with pytest.raises(br.LimitError, match="includes are limited"):
        br.load(write("30.xml", "<opsa-mef/>").with_name("0.xml"))


def test_character_data_holds_no_entity(write):
    text = including().replace("<and>", "<label><![CDATA[P&ID; 2]]></label><and>")
    path = write("m.xml", "<!DOCTYPE opsa-mef>" + text.replace("</opsa-mef>", f"{DATA}</opsa-mef>"))
    assert br.load(path).unreliability() == 0.125
