import sys
import unicodedata

from validation.inert import one_line, shortened


def test_no_break_control_or_reordering_character_survives():
    line = one_line("x".join(map(chr, range(sys.maxunicode + 1))))
    assert len(line.splitlines()) == 1
    assert not {unicodedata.category(one) for one in line} & {"Cc", "Cs", "Zl", "Zp"}
    reordering = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
    assert not {unicodedata.bidirectional(one) for one in line} & reordering


def test_padding_of_any_kind_is_one_space():
    assert one_line("a \t\xa0\u2003\u200b\u200f\u2800\u3000\u3164 b") == "a b"


def test_ordinary_text_in_any_script_is_kept():
    text = "Eq. (7′): θ̂ − λ², 平均, می\u200cشود"
    assert one_line(text) == shortened(text, 80) == text


def test_a_long_text_keeps_both_ends():
    assert shortened("cause" + "x" * 99 + "remedy", 14) == "causexx…remedy"
