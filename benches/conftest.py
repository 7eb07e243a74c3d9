from typing import Any

import timing


def pytest_terminal_summary(terminalreporter: Any) -> None:
    terminalreporter.section("figures")
    for line in timing.REPORTS:
        terminalreporter.write_line(line)
