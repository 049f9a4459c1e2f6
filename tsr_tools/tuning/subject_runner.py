"""Runs a `tsr eval` subject in this process, which spares each trial the start of Python."""

import io
import json
import time
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from tsr_common.errors import InputError
from tsr_tools.evaluation.subject import RESULTS_FILE, Split
from tsr_tools.tuning.measures import Figures, figures_of

CPU_SECONDS = "cpu_seconds"


class SubjectRunner:
    """`command` is the subject's command, and `arguments` are the user's options for it."""

    def __init__(self, command: Any, arguments: Sequence[str], scratch: Path) -> None:
        self._command, self._arguments, self._scratch = command, list(arguments), scratch
        self.name = f"tsr eval {command.name}"
        options = {option for each in command.params for option in each.opts}
        if not {"--config", "--out"} <= options:
            raise InputError(f"{self.name} takes no --config, so it has nothing to tune")
        self.split: Split | None = None
        if "--split" in options:
            usual = ["--out", str(scratch), "--split", Split.TRAIN.value]
            with command.make_context(self.name, [*usual, *arguments]) as context:
                self.split = Split(context.params["split"])

    def figures(self, config: Path, split: Split | None = None) -> Figures:
        out, split = self._scratch / "results", split or self.split
        (out / RESULTS_FILE).unlink(missing_ok=True)
        arguments = [*self._arguments, "--config", str(config), "--out", str(out)]
        arguments += ["--split", split.value] if split else []
        start = time.process_time()
        with (
            self._command.make_context(self.name, arguments) as context,
            redirect_stdout(io.StringIO()),
            redirect_stderr(io.StringIO()),
        ):
            self._command.invoke(context)
        seconds = time.process_time() - start
        if not (out / RESULTS_FILE).is_file():
            raise InputError(f"{self.name} wrote no {RESULTS_FILE} with these options")
        results = json.loads((out / RESULTS_FILE).read_text(encoding="utf-8"))
        return {CPU_SECONDS: seconds} | figures_of(results)
