"""What the page can ask for."""

import io
import json
import math
from collections.abc import AsyncIterator
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from pillion.app import saving
from pillion.app.board import comparison
from pillion.app.examples import EXAMPLES, folder_of
from pillion.app.form import Form, as_the_page_sends, parse_form, text_of, with_fields
from pillion.app.plans import HandMove
from pillion.app.previews import View, previews, tables_in
from pillion.app.uploads import TooLarge, Uploads
from pillion.app.workspace import BroughtPlan, Busy, Start, Workspace
from pillion.model.errors import InputError, PillionError
from pillion.plan import FleetPlan, result_of

MAX_FORM_BYTES = 2_000_000
"""A form carries every edit of the day."""
_BYTES = "application/octet-stream"
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_STATIC = {each.name: each for each in files("pillion.app").joinpath("static").iterdir()}


class Routes:
    def __init__(self, uploads: Uploads) -> None:
        self._uploads, self._workspace = uploads, Workspace(uploads)
        self._plans = self._workspace.plans
        self._state: object = None

    def app(self, prefix: str) -> Starlette:
        routes = [
            Route("/", self.static),
            Route("/static/{name}", self.static),
            Route("/examples", self.examples),
            Route("/examples/{name}", self.example, methods=["POST"]),
            Route("/template.xlsx", self.template),
            Route("/files", self.upload, methods=["POST"]),
            Route("/files/{key}", self.file, methods=["GET", "DELETE"]),
            Route("/state", self.state, methods=["GET", "PUT"]),
            Route("/check", self.check, methods=["POST"]),
            Route("/run", self.run, methods=["GET", "POST", "DELETE"]),
            Route("/timed", self.timed, methods=["POST"]),
            Route("/delays", self.delays, methods=["POST"]),
            Route("/job.xlsx", self.job, methods=["POST"]),
            Route("/plans/{key}", self.plan),
            Route("/plans/{key}/page", self.page),
            Route("/plans/{key}/plan.{form}", self.download),
            Route("/plans/{key}/beside/{other}", self.compare),
        ]
        handlers: dict[Any, Any] = {PillionError: _refuse, ClientDisconnect: _refuse}
        return Starlette(routes=[Mount(prefix, routes=routes)], exception_handlers=handlers)

    async def static(self, request: Request) -> Response:
        if (name := request.path_params.get("name", "app.html")) not in _STATIC:
            raise HTTPException(404)
        text = _STATIC[name].read_text(encoding="utf-8")
        text = with_fields(text) if name == "app.html" else text
        return Response(text, media_type=_TYPES[name.rpartition(".")[2]])

    async def examples(self, _: Request) -> Response:
        return JSONResponse([[name, each.title, each.about] for name, each in EXAMPLES.items()])

    async def example(self, request: Request) -> Response:
        async def whole(data: bytes) -> AsyncIterator[bytes]:
            yield data

        if (name := request.path_params["name"]) not in EXAMPLES:
            raise HTTPException(404)
        tables = []
        for kind, each in EXAMPLES[name].files.items():
            file = await self._uploads.add(each, whole((folder_of(name) / each).read_bytes()))
            tables.append(file.as_table(kind))
        return JSONResponse({"tables": tables, "options": EXAMPLES[name].options})

    async def template(self, _: Request) -> Response:
        return _attachment(saving.template(), "template.xlsx")

    async def upload(self, request: Request) -> Response:
        self._workspace.refuse_if_busy()
        size, name = request.headers.get("content-length", "0"), request.query_params.get("name")
        file = await self._uploads.add(name or "", request.stream(), int(size))
        if file.is_job:
            return JSONResponse({"file": file.key, "job": await self._in_turn(saving.opened, file)})
        tables = await run_in_threadpool(tables_in, file, self._workspace)
        return JSONResponse({"file": file.key, "tables": tables})

    async def file(self, request: Request) -> Response:
        file = self._uploads[request.path_params["key"]]
        if request.method != "DELETE":
            return FileResponse(file.path, filename=file.name, media_type=_BYTES)
        self._workspace.refuse_if_busy()
        self._uploads.remove(file.key)
        return JSONResponse({})

    async def state(self, request: Request) -> Response:
        """The page leaves its state here, so that neither a reload nor a closed tab loses it."""
        if request.method == "PUT":
            self._state = await _json(request)
            return JSONResponse({})
        return Response(json.dumps(self._state), media_type="application/json")

    async def check(self, request: Request) -> Response:
        form, sent = await self._form(request)
        with as_the_page_sends():
            wishes = (table.get("view", {}) for table in sent["tables"])
            views = [View(int(v.get("rows", 5)), text_of(v.get("find", ""))) for v in wishes]
        answer, report = await run_in_threadpool(self._workspace.check, form)
        tables = await run_in_threadpool(
            previews, form, views, answer["errors"], report, self._workspace
        )
        return JSONResponse({**answer, "tables": tables, "command": form.command()})

    async def run(self, request: Request) -> Response:
        if request.method == "POST":
            form, sent = await self._form(request)
            self._workspace.start(form, self._start(sent.get("plan")))
        if not (run := self._workspace.run):
            return JSONResponse({"state": "idle"})
        run.should_stop |= request.method == "DELETE"
        shown = "state", "unit", "errors", "warnings", "plan"
        return JSONResponse(
            {name: getattr(run, name) for name in shown}
            | run.progress._asdict()
            | {"time_limit": run.time_limit if math.isfinite(run.time_limit) else None}
        )

    async def timed(self, request: Request) -> Response:
        form, sent = await self._form(request)
        with as_the_page_sends():
            start, move = self._start(sent["plan"]), sent.get("move") and _move(sent["move"])
        if start is None:
            raise InputError("only a plan with vehicles and hours can be changed by hand")
        is_trial = bool(sent.get("is_trial"))
        return JSONResponse(await self._in_turn(self._workspace.timed, form, start, move, is_trial))

    async def delays(self, request: Request) -> Response:
        form, sent = await self._form(request)
        if not isinstance(plan := self._start(sent.get("plan")), FleetPlan) or not form.day.now:
            return JSONResponse({})
        return JSONResponse(await self._in_turn(self._workspace.delays_left, form, plan))

    async def job(self, request: Request) -> Response:
        form, sent = await self._form(request)
        start = self._start(sent.get("plan"))
        plan = result_of(start) if isinstance(start, FleetPlan) else None
        data, beside = await self._in_turn(saving.saved, form, plan)
        response = _attachment(data, "job.xlsx")
        response.headers["X-Files-Beside"] = json.dumps(beside)
        return response

    async def plan(self, request: Request) -> Response:
        return JSONResponse(self._plans[request.path_params["key"]].about)

    async def page(self, request: Request) -> Response:
        # The result page has a policy of its own, which this one only adds to.
        headers = {"Content-Security-Policy": "frame-ancestors 'self'"}
        page = self._plans[request.path_params["key"]].page
        return Response(page, media_type="text/html", headers=headers)

    async def download(self, request: Request) -> Response:
        kept, form = self._plans[request.path_params["key"]], request.path_params["form"]
        if form not in kept.about["formats"]:
            raise InputError("the plan has no such format")
        file, language = io.BytesIO(), request.query_params.get("language", "en")
        await self._in_turn(lambda: kept.plan.save(file, format=form, language=language))
        names = {"text": "plan.txt", "zip": "drivers.zip"}
        return _attachment(file.getvalue(), names.get(form, f"plan.{form}"))

    async def compare(self, request: Request) -> Response:
        plans = (self._plans[request.path_params[name]].plan for name in ("key", "other"))
        return JSONResponse(await self._in_turn(comparison, *map(result_of, plans)))

    async def _in_turn(self, work: Any, *given: Any) -> Any:
        self._workspace.refuse_if_busy()
        return await run_in_threadpool(self._workspace.in_turn, work, *given)

    async def _form(self, request: Request) -> tuple[Form, Any]:
        """The form, and all that was sent with it."""
        self._workspace.refuse_if_busy()
        sent = await _json(request)
        return parse_form(sent, self._uploads), sent

    def _start(self, sent: Any) -> Start:
        """A kept plan by its key, or an upload. A round without a clock is none to start from."""
        if isinstance(sent, dict):
            with as_the_page_sends():
                return BroughtPlan(self._uploads[sent["file"]], text_of(sent.get("sheet", "")))
        plan = None if sent is None else self._plans[sent].plan
        return plan if isinstance(plan, FleetPlan) else None


async def _json(request: Request) -> Any:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > MAX_FORM_BYTES:
            raise TooLarge("the form is too large")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("the form is not JSON") from None


def _move(sent: Any) -> HandMove:
    source, target = (sent[end] and text_of(sent[end]) for end in ("source", "target"))
    order, position, wanted = (int(sent[name]) for name in ("order", "position", "wanted"))
    is_dropped = bool(sent["is_dropped"])
    return HandMove(order, source or None, position, target or None, wanted, is_dropped)


def _attachment(data: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(data, media_type=_BYTES, headers=headers)


def _refuse(_: Request, error: Exception) -> Response:
    status = 413 if isinstance(error, TooLarge) else 409 if isinstance(error, Busy) else 400
    return JSONResponse({"error": str(error)}, status)
