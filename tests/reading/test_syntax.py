import pytest

from appliance.errors import BadInput
from appliance.reading.syntax import parse
from appliance.reading.text import decode

TEXT = '''\
title = """a = 1
[fake]"""  # [also = fake]
rows = [
    { key = 1, "odd . key" = 2 },  # ]
    { key = [1.5,
             2.5] },
]
[[look]]
a.b = 'x # y'
[[look]]
[[look.layers]]
[[look.layers]]
level = 1979-05-27 07:32:00
'''


def test_each_value_is_traced_to_its_line():
    _, lines = parse(TEXT, "a.toml")
    assert lines[("rows", 0, "odd . key")] == 4
    assert lines[("rows", 1, "key", 1)] == 6
    assert lines[("look", 0, "a", "b")] == 9
    assert lines[("look", 1)] == 10
    assert lines[("look", 1, "layers", 1, "level")] == 13
    assert ("fake",) not in lines


def test_text_that_looks_like_a_slip_is_left_alone():
    name = "the \u201cbig\u201d one\u00a0= 004, DJ\u2019s"
    values, _ = parse(f'a = "{name}"  # 12" \u201c\nb = 0\nc = 0.05\nd = 007 # x', "a.toml")
    assert values == {"a": name, "b": 0, "c": 0.05, "d": 7}


@pytest.mark.parametrize(
    ("value", "encoding", "hint"),
    [
        ("\u8868\u793a", "shift_jis", "save it as UTF-8"),
        ("\u30d1\u30fc\u30bd", "shift_jis", "save it as UTF-8"),
        ("\u529f", "big5", "save it as UTF-8"),
        ("C:\\Jos\u00e9\\par.json", "cp1252", "write / in place"),
    ],
)
def test_a_backslash_is_blamed_only_where_one_was_typed(value, encoding, hint):
    with pytest.raises(BadInput, match=hint):
        parse(decode(f'name = "{value}"\n'.encode(encoding)), "a.toml")


@pytest.mark.parametrize("line", ["b = 0x" + "f" * 4000, '"b".' * 40 + "c = 1"], ids=len)
def test_a_number_or_key_beyond_all_use_is_refused_at_its_line(line):
    harmless = f"a = '''\n{line}'''  # {'.' * 80}\nrow = [{'1.5, ' * 80}]\n"
    assert len(parse(harmless, "a.toml")[0]) == 2
    with pytest.raises(BadInput, match="line 4: a value is too long"):
        parse(harmless + line, "a.toml")


def test_a_broken_line_is_never_echoed_with_its_control_characters():
    with pytest.raises(BadInput) as refusal:
        parse("na\x1b[2J\x0bme = left par", "a.toml")
    assert str(refusal.value).isprintable()


def test_an_example_may_be_pasted_with_its_markdown_fence():
    assert parse('```toml\na = """\n```\n"""\nb = 1\n```', "a.toml") == (
        {"a": "```\n", "b": 1},
        {("a",): 2, ("b",): 5},
    )
