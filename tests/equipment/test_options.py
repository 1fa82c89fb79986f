import pytest

from protocols.options import OptionError, read_options
from tests.equipment.fuzz import settings


def read(protocol, **options):
    return read_options(type(settings(protocol)), options)


def test_values_are_read_as_people_type_them():
    assert read(
        "dpcs", polynomial="0x8005", reflected="Yes", end_byte="03", silent_s="2.5"
    ) == settings("dpcs", polynomial=0x8005, reflected=True, end_byte=3, silent_s=2.5)
    assert (
        read("hump", role="SERVER").role == "server" and read("dam", marked=False).marked is False
    )


@pytest.mark.parametrize(
    ("protocol", "options", "cause"),
    [
        ("hbd", {"pol": "1"}, "unknown option 'pol'; the options are role, "),
        ("hbd", {"role": "middle"}, "option role: 'middle' is not one of switchboard, left, right"),
        ("hbd", {"poll_s": "nan"}, "outside"),
        ("hbd", {"chains": "1.5"}, "not a whole number"),
        ("dam", {"dual_link": "yes"}, "needs controls_url"),
        ("hump", {"places": "1;2"}, "separated by commas"),
        ("hump", {"password": "密"}, "cannot be written in cp1251"),
    ],
)
def test_a_wrong_option_is_named(protocol, options, cause):
    with pytest.raises(OptionError, match=cause):
        read(protocol, **options)
