"""One scenario file with the exchange behind it, which checks its venue and its calls and then hosts it."""

import dataclasses
import re
from time import perf_counter
from typing import Any, get_args
from urllib.parse import parse_qsl, urlsplit

import msgspec
from msgspec.structs import replace

from bxsim.clients import Address
from bxsim.clients.junit import Case
from bxsim.clients.scenarios.comparing import side_by_side
from bxsim.clients.scenarios.default_venue import Listed, Tables
from bxsim.clients.scenarios.files import File
from bxsim.clients.scenarios.model import Call, Scenario
from bxsim.clients.scenarios.over_fix import post_only_choices, unplayable
from bxsim.clients.scenarios.playing import Trace, play
from bxsim.clients.scenarios.reading import read
from bxsim.clients.scenarios.source import Refused, did_you_mean
from bxsim.exchange.cli.hosting import host_venue
from bxsim.exchange.config import Config, ConfigError, FixLoginConfig, parse_config, values
from bxsim.exchange.config.checks import trading_day
from bxsim.exchange.config.errors import Mistake
from bxsim.exchange.config.listing import first_series
from bxsim.exchange.config.text import read_text
from bxsim.exchange.control.app import ROUTES
from bxsim.exchange.control.calls import Body, Route


class Stage:
    """It has a `scenario` unless it has `mistakes`, each a line to print."""

    scenario: Scenario
    _config: Config

    def __init__(self, file: File) -> None:
        self.file = file
        self.mistakes: list[str] = []
        try:
            outcome = read(read_text(file.path), self)
        except ConfigError as error:
            self.mistakes = [str(error)]
            return
        if isinstance(outcome, Scenario):
            self.scenario = outcome
        else:
            self.mistakes = [str(ConfigError(str(file.path), m.problem, line=m.line)) for m in outcome]

    def listed(self, tables: Tables) -> Listed:
        try:
            self._config = parse_config(tables, "", self.file.path.parent)
        except ConfigError as error:
            if error.source:
                raise Refused(str(error), "venue", "classes_csv") from None
            raise Refused(error.problem, *error.key) from None
        day = trading_day(self._config.venue)
        return {each.symbol: first_series(each, day) for each in self._config.classes}

    def body(self, call: Call) -> object:
        _, _, path, query, _ = urlsplit(f"//venue{call.path}")
        route = _route(call.method, path)
        if query:
            _converted(dict(parse_qsl(query)), route.query, "query")
        if call.body is None and route.body is None:
            return None
        return _converted({} if call.body is None else call.body, route.body, "body")

    async def play(self, trace: Trace | None, protocol: str = "otto") -> Case:
        config, comp_ids = self._config, None
        if protocol == "fix":
            if why := unplayable(self.scenario):
                return dataclasses.replace(case_of(self.file, 0, []), skipped=why)
            config = _with_fix(config, self.scenario)
            comp_ids = {each.username.upper(): each.fix.comp_id for each in config.logins if each.fix}
        began = perf_counter()
        async with host_venue(config, clock="manual") as hosted:
            failure = await play(self.scenario, Address._of(hosted.ready()), trace, comp_ids)
        lines = []
        if failure:
            lines = [
                f"{self.file.path}, line {failure.step.line}: {failure.step}",
                *side_by_side(failure.rows),
            ]
        return case_of(self.file, perf_counter() - began, lines)


def _with_fix(config: Config, scenario: Scenario) -> Config:
    choices, logins = post_only_choices(scenario), []
    for number, login in enumerate(config.logins, 1):
        fix = login.fix or FixLoginConfig(comp_id=f"#{number:03}")
        fix = replace(fix, post_only=choices.get(login.username.upper(), fix.post_only))
        logins.append(replace(login, fix=fix))
    return replace(config, ports=replace(config.ports, fix=9104, drop=9105), logins=tuple(logins))


def case_of(file: File, seconds: float, failure: list[str]) -> Case:
    folder, _, name = file.name.rpartition("/")
    class_name = ".".join(["scenarios", *filter(None, folder.replace(".", "").split("/"))])
    return Case(name, class_name, seconds, next(iter(failure), None), "\n".join(failure))


def _route(method: str, path: str) -> Route:
    fitting: list[Route] = [
        route for route in ROUTES if re.fullmatch(re.sub(r"\{.*?\}", "[^/]+", route.path), path)
    ]
    if not fitting:
        raise Refused(f"the control API has no such path{did_you_mean(path, (r.path for r in ROUTES))}")
    for route in fitting:
        if route.method == method:
            return route
    raise Refused(f"this path takes {' or '.join(route.method for route in fitting)}, not {method}")


def _converted(written: object, kind: type[Body] | None, what: str) -> Any:
    """Text becomes a number or a flag only where the call takes one."""
    if kind is None:
        raise Refused(f"this call takes no {what}")
    if isinstance(written, dict):
        flags = {f.name for f in msgspec.structs.fields(kind) if bool in (f.type, *get_args(f.type))}
        written = {key: _flag(key, value) if key in flags else value for key, value in written.items()}
    try:
        typed = msgspec.to_builtins(msgspec.convert(written, kind, strict=False))
    except msgspec.ValidationError as error:
        problem, _, where = str(error).replace("`", "").partition(" - at $")
        key = [int(step) if step.isdigit() else step for step in re.findall(r"\w+", where)]
        unknown = problem.partition("unknown field ")[2]
        problem = f"{where.lstrip('.') or what}: {problem[:1].lower()}{problem[1:200]}"
        raise Refused(problem, *key, *filter(None, [unknown])) from None
    assert isinstance(written, dict)
    return {key: typed[key] for key in written}


def _flag(key: str, value: object) -> bool | None:
    try:
        return None if value is None else values.flag(value)
    except Mistake as mistake:
        raise Refused(f"{key}: {mistake.problem}", key) from None
