"""An aiosmtpd handler that takes mail only after a login, and repeats a wrong password aloud."""

from base64 import b64decode
from typing import Any

from aiosmtpd.handlers import Mailbox  # type: ignore[import-not-found]


class LoginMailbox(Mailbox):  # type: ignore[misc]
    async def auth_PLAIN(self, server: Any, args: list[str]) -> str | None:
        _, user, password = b64decode(args[1]).decode().split("\0")
        if (user, password) == ("station", "right pässword"):
            return user
        await server.push(f"535 5.7.8 {password} is not the password")
        return None

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> Any:
        if not session.login_data:
            return "530 5.7.0 log in first"
        return await super().handle_DATA(server, session, envelope)
