"""A visitor who speaks Streamlit's protocol, as a browser tab does, and draws nothing.

Thirty real tabs on the server's own cores would measure Chromium.
"""

import asyncio
import http.client
import time
import uuid
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http.cookies import SimpleCookie
from typing import Any, NamedTuple

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from urllib3 import encode_multipart_formdata
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

_PATIENCE = 300


class Seen(NamedTuple):
    """A page's elements by kind, everything that was sent for it, and the time that it took."""

    elements: list[tuple[str, Any]]
    sent: bytes
    seconds: float

    def of(self, kind: str) -> list[Any]:
        return [element for name, element in self.elements if name == kind]

    @property
    def errors(self) -> list[str]:
        """A red verdict on a model is a result."""
        alerts = [
            one.body
            for one in self.of("alert")
            if one.format == one.ERROR and "cancel" not in one.icon
        ]
        return alerts + [one.message for one in self.of("exception")]


class Visitor:
    def __init__(self, port: int, socket: ClientConnection) -> None:
        self._port, self._socket, self._session = port, socket, ""

    async def _next(self) -> tuple[ForwardMsg, bytes]:
        content = await asyncio.wait_for(self._socket.recv(decode=False), _PATIENCE)
        return ForwardMsg.FromString(content), content

    async def open(self, page: str, *widgets: WidgetState, query: str = "") -> Seen:
        asked, started = BackMsg(), time.perf_counter()
        asked.rerun_script.page_name, asked.rerun_script.query_string = page, query
        asked.rerun_script.widget_states.widgets.extend(widgets)
        await self._socket.send(asked.SerializeToString())
        elements, sent = {}, []
        while True:
            message, content = await self._next()
            sent.append(content)
            match message.WhichOneof("type"):
                case "new_session":
                    self._session = message.new_session.initialize.session_id
                case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                    elements[tuple(message.metadata.delta_path)] = (
                        kind,
                        getattr(message.delta.new_element, kind),
                    )
                case "script_finished" if (
                    message.script_finished != message.FINISHED_EARLY_FOR_RERUN
                ):
                    return Seen(
                        list(elements.values()), b"".join(sent), time.perf_counter() - started
                    )

    def _put(self, path: str, name: str, content: bytes) -> None:
        server = http.client.HTTPConnection("127.0.0.1", self._port, timeout=_PATIENCE)
        server.request("GET", "/_stcore/health")
        (answer := server.getresponse()).read()
        (cookie,) = SimpleCookie(answer.headers["Set-Cookie"]).values()
        body, kind = encode_multipart_formdata({"file": (name, content)})
        server.request(
            "PUT",
            path,
            body,
            {
                "Content-Type": kind,
                "Cookie": f"{cookie.key}={cookie.value}",
                "X-Xsrftoken": cookie.value,
            },
        )
        status = server.getresponse().status
        server.close()
        assert status == 204, status

    async def upload(self, name: str, content: bytes) -> Seen:
        state = WidgetState(id=(await self.open("data")).of("file_uploader")[0].id)
        asked = BackMsg()
        asked.file_urls_request.request_id, asked.file_urls_request.session_id = (
            uuid.uuid4().hex,
            self._session,
        )
        asked.file_urls_request.file_names.append(name)
        await self._socket.send(asked.SerializeToString())
        while not (places := (await self._next())[0].file_urls_response.file_urls):
            pass
        await asyncio.to_thread(self._put, places[0].upload_url, name, content)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=places[0].file_id, file_urls=places[0]
        )
        return await self.open("data", state)


@asynccontextmanager
async def visitor(port: int) -> AsyncIterator[Visitor]:
    address = f"ws://127.0.0.1:{port}/_stcore/stream"
    async with connect(
        address,
        subprotocols=[Subprotocol("streamlit")],
        proxy=None,
        max_size=None,
        ping_interval=None,
        open_timeout=_PATIENCE,
        compression=None,
    ) as socket:
        yield Visitor(port, socket)
