"""Keeps every other site in the same browser, and every other user of this computer, out."""

import secrets

from flask import Flask, Response, abort, request

TOKEN_HEADER = "X-Hivfit-Token"
_PAGE_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'"
# A report holds its own scripts and styles, and needs nothing from the server.
_REPORT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def guard(app: Flask, port: int, token: str) -> None:
    """The start-up address has the token. A cookie then opens pages, but never the API, since any site can send one."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
    cookie = f"hivfit_{port}"

    def is_token(given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), token.encode())

    @app.before_request
    def check() -> None:
        host = request.headers.get("Host")
        if host not in hosts or request.headers.get("Origin") not in (None, f"http://{host}"):
            abort(403, "hivfit answers only its own page, at the address that `hivfit app` printed.")
        given = [request.headers.get(TOKEN_HEADER), request.args.get("token")]
        if not request.path.startswith("/api/"):
            given.append(request.cookies.get(cookie))
        if not any(map(is_token, given)):
            abort(
                403, "Open the address that `hivfit app` printed, with its token. Each start has a new one."
            )

    @app.after_request
    def restrict(response: Response) -> Response:
        if response.status_code == 200 and is_token(request.args.get("token")):
            response.set_cookie(cookie, token, httponly=True, samesite="Lax")
        is_report = request.path.startswith("/results/")
        policy = (
            "" if response.mimetype == "application/pdf" else _REPORT_POLICY if is_report else _PAGE_POLICY
        )
        response.headers.update(
            {
                "Content-Security-Policy": f"frame-ancestors 'none'; {policy}",
                "Cross-Origin-Resource-Policy": "same-origin",
                "X-Content-Type-Options": "nosniff",
                "Referrer-Policy": "same-origin",
                "Cache-Control": "no-store",
            }
        )
        return response
