"""Reading and changing set lists."""

import codecs
import random

import pytest

from support.stage import cue, write_setlist
from syxdeck.midi.errors import SyxdeckError
from syxdeck.sequencer.setlist.editor import Editor
from syxdeck.sequencer.setlist.model import find_cue, matching_cues
from syxdeck.sequencer.setlist.reader import read_setlist

BY_HAND = '''# Friday at the café
name = "Friday"

# Lights first
[[cue]]
name = "Opener"  # capo 2
notes = """
[[cue]]
# not a comment"""

[[cue.send]]
to = "dx"   # the old one
file = 'banks\\a.syx'
slot = 11
[cue.send.params]
op1.output_level = 80

# Slow
[[Cue]]
Name = "Café Noir"
[[cue.Send]]
TO = "korg"
bank = [81, 0]
program = 5
controllers = { 7 = 100, pan = 64 }
'''
SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "friday.toml").write_text(BY_HAND, encoding="utf-8")
    return tmp_path / "friday.toml"


def names(path):
    return [each.name for each in read_setlist(path).cues]


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_is_read_and_keeps_its_form(path, form):
    path.write_bytes(SAVED_AS[form](BY_HAND))
    first, second = read_setlist(path).cues
    assert (first.notes, second.name) == ("[[cue]]\n# not a comment", "Café Noir")
    assert (first.steps[0].file, first.steps[0].params) == (path.parent / "banks/a.syx", [("op1.output_level", "80")])
    assert (second.steps[0].bank, second.steps[0].controllers) == ([81, 0], [(7, 100), (10, 64)])
    with Editor(path).changing() as script:
        script.set(0, {"name": "Ouverture"})
    expected = BY_HAND.replace("Opener", "Ouverture").replace("[[Cue]]", "[[cue]]").replace(".Send", ".send")
    assert path.read_bytes() == SAVED_AS[form](expected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("progam = 5", "line 6: 'progam' means nothing here. Did you mean program?"),
        ("program = 0", "line 6: program must be a number from 1 to 128"),
        ("bank = [200, 0]", "line 6: each half of a bank must be a whole number from 0 to 127"),
        ("controllers = { volum = 1 }", "line 6: 'volum' is no controller"),
        ("controllers = { 7 = 128 }", "line 6: its value must be"),
        ("slot = 3", "line 6: slot needs a line file"),
        ('file = "banks\\rom.syx"', "line 6: a backslash in double quotes"),
        ("file = “a.syx”", "line 6: Invalid value. Text needs straight double quotes"),
        ("channel = 2", "line 4: this sends nothing"),
    ],
)
def test_a_mistake_names_file_line_and_cure(tmp_path, line, message):
    with pytest.raises(SyxdeckError) as raised:
        read_setlist(write_setlist(tmp_path, cue("One", f'to = "dx"; {line}')))
    assert f"friday.toml, {message}" in str(raised.value)


def test_limits_and_newer_versions_are_refused(path):
    for text, message in [("[[cue]]\n" * 1000, "at most 999 cues"), ("version = 2", "newer syxdeck")]:
        path.write_text(text)
        with pytest.raises(SyxdeckError, match=message):
            read_setlist(path)


def test_comments_travel_with_their_cue(path):
    with Editor(path).changing() as script:
        script.move(0, 1)
    text = path.read_text(encoding="utf-8")
    order = ["# Friday at the café", "# Slow", "Café Noir", "# Lights first", "# capo 2", "# the old one"]
    assert sorted(order, key=text.index) == order


def test_random_edits_lose_no_comment_and_undo_back_to_the_bytes(path):
    before, editor, chance, expected = path.read_bytes(), Editor(path), random.Random(8), names(path)
    for turn in range(40):
        at, to = chance.randrange(len(expected)), chance.randrange(len(expected))
        with editor.changing(expected) as script:
            script.move(at, to)
            expected.insert(to, expected.pop(at))
            script.set(to, {"name": f'Cue "{turn}"', "tempo": chance.choice([None, 90]), "notes": "a\nb"})
            expected[to] = f'Cue "{turn}"'
            if turn % 5 == 0:
                script.insert(at, {"name": "New"}, [{"#": "A\nB", "to": "dx", "program": 1}])
                expected.insert(at, "New")
        assert names(path) == expected
    for comment in ("# Friday at the café", "# Lights first", "# capo 2", "# the old one", "# Slow"):
        assert path.read_text(encoding="utf-8").count(comment) == 1
    for _ in range(40):
        editor.undo()
    assert path.read_bytes() == before


def test_a_change_made_elsewhere_is_never_overwritten(path):
    editor = Editor(path)
    with editor.changing() as script:
        script.duplicate(0)
    assert names(path) == ["Opener", "Opener 2", "Café Noir"]
    path.write_text(BY_HAND + "# later\n", encoding="utf-8")
    with pytest.raises(SyxdeckError, match="changed elsewhere"):
        editor.undo()
    with pytest.raises(SyxdeckError, match="changed elsewhere"), editor.changing(["Opener", "Opener 2", "Café Noir"]):
        pass
    assert path.read_text(encoding="utf-8").endswith("# later\n")


def test_a_cue_is_found_by_number_name_or_a_few_letters():
    cues = ["Opener", "1999", "Café Noir", "Open Road", "Open"]
    assert [find_cue(cues, each) for each in ("2", "1999", "OPEN", "caf", "opene")] == [1, 1, 4, 2, 0]
    assert [matching_cues(cues, each) for each in ("1", "cafe", "ro", "open")] == [[0, 1], [2], [3], [4, 0, 3]]
    for wanted, message in [("op", "several cues"), ("9", "1 to 5"), ("0", "1 to 5"), ("Openr", "mean Opener")]:
        with pytest.raises(SyxdeckError, match=message):
            find_cue(cues, wanted)


@pytest.mark.parametrize(
    "sends",
    [
        '# Old\n[[cue.send]]\nto = "a"\n[cue.send.params]\nx = 1\n\n'
        '# Kept\n[[ Cue.Send ]]\nto\u00a0= "b"\nprogram = 2\n',
        'send = [\n  { to = "a", program = 1 },\n  { to = "b", program = 2 },  # Kept\n]\n',
    ],
)
def test_one_send_is_removed_and_one_added_however_they_are_written(tmp_path, sends):
    path = write_setlist(tmp_path, cue("One") + sends, cue("Two", 'to = "z"; program = 9'))
    with Editor(path).changing() as script:
        script.remove_send(0, 0)
        script.add_sends(0, [{"to": "c", "channel": None, "params": {"op1.level": "3"}}])
    found = [[(step.to, step.params) for step in each.steps] for each in read_setlist(path).cues]
    assert found == [[("b", []), ("c", [("op1.level", "3")])], [("z", [])]]
    assert "# Kept" in path.read_text() and "# Old" not in path.read_text()
