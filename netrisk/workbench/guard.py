"""Who may use the workbench, and what its pages may do.

Any web page that the user visits can send requests to this computer. The token keeps those out, and the computer's
other users too. It starts every path: a cookie would also be sent to every other port.
"""

import secrets

from flask import Flask, Response, abort, request

PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "frame-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
# A report has scripts of its own. The sandbox gives it a foreign origin, so it cannot use the workbench.
REPORT_POLICY = "sandbox allow-scripts allow-modals; frame-ancestors 'self'"


def guard(app: Flask, host: str, token: str) -> None:
    """Refuse every request that lacks the token, or that names another host or origin."""

    @app.before_request
    def refuse_strangers() -> None:
        offered = request.path.removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(offered.encode(), token.encode()):
            abort(403, "Open the whole address that netrisk serve printed.")
        if request.headers.get("Host") != host:
            abort(403, f"The workbench answers only at {host}.")
        if request.headers.get("Origin") not in (None, f"http://{host}"):
            abort(403, "The workbench answers only its own pages.")

    @app.after_request
    def restrict_pages(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", PAGE_POLICY)
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Cache-Control"] = "no-store"
        return response
