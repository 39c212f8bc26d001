"""The .exam format of ITC 2007. In a case, / ends a line."""

import pytest
import slow

from examtt import InputError, read_instance

ITC = (
    "[Exams:4] / 60, 5, 9 / 90, 9, 12, 30 / 60 / 120, 5 / [Periods:3] / "
    + "01:06:2027, 09:00:00, 120, 0 / " * 3
    + "[Rooms:1] / 20, 0 / [PeriodHardConstraints] / 0, EXCLUSION, 3"
)


def test_the_competitions_format(save, caplog):
    instance = read_instance(save("x.exam", ITC.replace(" / ", "\r\n")))
    assert (instance.exam_names, instance.slots) == (("0", "1", "2", "3"), 3)
    assert sorted(slow.students_of(instance)) == [[0, 1], [0, 3], [1], [1]]
    assert "rooms, durations and side constraints are left out" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ITC.replace("60 / ", ""), "expected 4 exams, but there are 3"),
        (ITC.partition(" / [Periods")[0], r"no line \[Periods"),
        (ITC.replace("12,", "l2,"), "line 3: .* 'l2'"),
        ("[Exams:99999999]", "more than the limit"),
    ],
)
def test_a_bad_competition_file_is_named(text, message, save):
    with pytest.raises(InputError, match=message):
        read_instance(save("x.exam", text.replace(" / ", "\n")))
