"""A shell in a temporary folder, whose `bxsim` and `curl` reach only the venue that the test has started."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

from bxsim.clients import Address
from tests.docs.pages import ROOT, assert_shows
from tests.support.child_process import PATIENCE, Child
from tests.support.commands import BXSIM

SCRIPT = f"""#!/bin/sh
case $1 in
  serve) echo "use Terminal.serve" >&2; exit 1 ;;
  order|quote|watch|explain|report|orders|cancel|replace|fills|positions|away|halt|resume|advance)
    set -- "$@" --ready-file ready.json ;;
esac
exec {shlex.join(BXSIM)} "$@"
"""


class Job:
    def __init__(self, command, log, **options):
        self.command, self._out, self._err = command, log.with_suffix(".out"), log.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            # With `exec`, the status after a signal is the command's and not the shell's.
            line = command if " | " in command else f"exec env {command}"
            self.process = subprocess.Popen(
                line, shell=True, stdin=subprocess.DEVNULL, stdout=out, stderr=err, process_group=0, **options
            )

    @property
    def output(self):
        return self._out.read_text()

    @property
    def errors(self):
        return self._err.read_text()

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while True:
            ended = self.process.poll() is not None
            if condition():
                return self
            assert not ended and time.monotonic() < deadline, f"{self.command}\n{self.output}{self.errors}"
            time.sleep(0.01)

    def prints(self, text):
        return self.until(lambda: text in self.output)

    def finish(self, status=0):
        assert self.process.wait(PATIENCE) == status, f"{self.command}\n{self.output}{self.errors}"
        return self.output

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.finish()


class Terminal:
    def __init__(self, folder):
        self.folder, self.address, self._jobs, self._servers = folder, None, [], []
        curl = shutil.which("curl") or "false"
        (folder / "bin").mkdir()
        programs = {"curl": f'{curl} -q -fsS --noproxy "*"', "python": shlex.quote(sys.executable)}
        scripts = {name: f'#!/bin/sh\nexec {program} "$@"' for name, program in programs.items()}
        for name, script in ("bxsim", SCRIPT), *scripts.items():
            (folder / "bin" / name).write_text(script)
            (folder / "bin" / name).chmod(0o755)
        for name in "configs", "examples":
            shutil.copytree(ROOT / name, folder / name)
        self._env = {name: value for name, value in os.environ.items() if not name.startswith("BXSIM_")}
        self._env |= {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(ROOT)}

    def start(self, command):
        command = command.replace(".venv/bin/", "")
        if "http://" in command:
            assert "http://127.0.0.1:9180/" in command
            command = command.replace(":9180/", f":{self.address.http}/")
        log = self.folder / f"job-{len(self._jobs)}"
        self._jobs.append(job := Job(command, log, cwd=self.folder, env=self._env))
        return job

    def server(self, command, **options):
        """The server of a page's `bxsim serve` line, not yet started."""
        settings, arguments = command.replace(".venv/bin/", "").split("bxsim serve")
        environment = dict(each.split("=", 1) for each in shlex.split(settings))
        arguments = shlex.split(arguments, comments=True)
        return Child(self.folder, arguments=arguments, environment=environment, **options)

    def serve(self, command):
        self._servers.append(server := self.server(command).start())
        self.address = Address.from_ready_file(server.ready_file)
        self._env["BXSIM_TOKEN"] = self.address.token
        return server

    def run(self, commands, statuses=None):
        """Runs the commands side by side, checks what the page shows of them, and gives their outputs."""
        jobs = [self.start(command) for command, _ in commands]
        outputs = [job.finish(status) for job, status in zip(jobs, statuses or [0] * len(jobs), strict=True)]
        for (_, shown), output in zip(commands, outputs, strict=True):
            if shown:
                assert_shows(shown, output)
        return outputs

    def close(self):
        for job in reversed(self._jobs):
            if job.process.poll() is None:
                os.killpg(job.process.pid, signal.SIGTERM)
                with suppress(subprocess.TimeoutExpired):
                    job.process.wait(10)
            if job.process.poll() is None:
                os.killpg(job.process.pid, signal.SIGKILL)
                job.process.wait()
        for server in self._servers:
            with suppress(subprocess.TimeoutExpired):
                server.stop()
            server.kill()
