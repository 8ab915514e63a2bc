"""The table of checks that closes a run. Entries ride on the test reports, so they survive xdist."""

from collections import defaultdict

import pytest


class Check:
    def __init__(self, node):
        self._entries = node.user_properties

    def __call__(self, name, case, deviation, tolerance, detail=""):
        """Fail unless deviation <= tolerance. NaN fails."""
        self.record(name, case, deviation, tolerance)
        if not deviation <= tolerance:
            pytest.fail(f"{name}: {case} is off by {deviation:.3g}, over {tolerance:g}. {detail}", False)

    def record(self, name, case, deviation, tolerance):
        """Enter a deviation that something else, such as pytest-regressions, asserts on."""
        self._entries.append(("check", (name, str(case), float(deviation), float(tolerance))))

    def note(self, heading, line):
        """List a finding that is no failure above the table."""
        self._entries.append(("note", (heading, line)))


class Summary:
    def __init__(self):
        self.checks = defaultdict(list)
        self.notes = defaultdict(list)
        self.skips = defaultdict(int)

    def pytest_runtest_logreport(self, report):
        if report.skipped and isinstance(report.longrepr, tuple):
            self.skips[report.longrepr[2].removeprefix("Skipped: ")] += 1
        if report.when == "call":
            for kind, (name, *entry) in report.user_properties:
                (self.checks if kind == "check" else self.notes)[name].append(entry)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_terminal_summary(self, terminalreporter):
        result = yield
        out = terminalreporter
        for heading, lines in sorted(self.notes.items()):
            out.section(f"{heading}: {len(lines)}", sep="-")
            for (line,) in sorted(lines):
                out.line(line)
        if self.checks:
            width = max(map(len, self.checks))
            out.section("checks")
            out.line(f"{'check':{width}}  cases  worst deviation  tolerance")
            for name, entries in sorted(self.checks.items()):
                failed = [entry for entry in entries if not entry[1] <= entry[2]]
                _, worst, tolerance = max(failed or entries, key=lambda entry: entry[1])
                cases = len({entry[0] for entry in entries})
                verdict = f"FAILED ({len(failed)})" if failed else "ok"
                row = f"{name:{width}}  {cases:5}  {worst:15.1e}  {tolerance:9.1e}  {verdict}"
                out.line(row, red=bool(failed))
        for reason, count in self.skips.items():
            out.line(f"SKIPPED ({count}): {reason}", yellow=True, bold=True)
        return result
