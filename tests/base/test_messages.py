import pickle
from argparse import Namespace

from ssakit._base.checks import given
from ssakit._base.messages import advising, cause_of, marked, message_of
from ssakit._cli.wording import as_flags
from ssakit.errors import InputError

ARGS = Namespace(lead=0, test_size=None, missing=[])


def test_a_message_has_pythons_spelling_and_the_command_lines():
    message = marked("`lead=3` is too far for `rank=2`: lower `test_size`")
    assert message == "lead=3 is too far for rank=2: lower `test_size`"
    assert as_flags(message, ARGS) == "--lead 3 is too far for rank=2: lower --test-size"


def test_the_users_text_is_never_respelled():
    message = "series lead=3 `lead`: pass " + given("missing", "`test_size`")
    assert as_flags(message, ARGS) == "series lead=3 `lead`: pass --missing '`test_size`'"


def test_an_error_keeps_its_parts_on_the_way_from_a_worker():
    error = pickle.loads(pickle.dumps(InputError(advising(marked("a: `lead=3`"), "lower it"))))
    assert (str(error), cause_of(error)) == ("a: lead=3: lower it", "a: lead=3")
    assert as_flags(message_of(error), ARGS) == "a: --lead 3: lower it"
