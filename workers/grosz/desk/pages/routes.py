"""Every address, with the role that it needs."""

from grosz.desk.access.visitors import StaffRole
from grosz.desk.pages import acting, api, logins, looking, showing
from grosz.desk.pages.gate import Route, nothing_here

READER, CLERK, APPROVER = StaffRole

ROUTES = (
    Route("GET", "/static/{name}", showing.asset, None),
    Route("GET", "/login", logins.begin, None),
    Route("GET", logins.CALLBACK, logins.come_back, None),
    Route("GET", "/login/{secret}", logins.by_link, None),
    Route("POST", "/logout", logins.log_out, READER),
    Route("GET", "/", showing.today, READER),
    Route("GET", "/waiting/{kind}", showing.waiting, READER),
    Route("GET", "/next-rates.toml", showing.rates_to_fill_in, READER),
    Route("GET", "/contracts", showing.search, READER),
    Route("GET", "/contracts/{id:.+}", showing.contract, READER),
    Route("GET", "/points/{id:.+}", showing.point, READER),
    Route("GET", "/documents/{number:.+}.pdf", looking.pdf, READER),
    Route("GET", "/documents/{number:.+}", showing.document, READER),
    *api.routes(),
    # An action may need a higher role than this.
    Route("GET", "/actions/{action}", acting.form, CLERK),
    Route("POST", "/actions/{action}", acting.submit, CLERK),
    Route("GET", "/drafts/{draft}", acting.show, CLERK),
    Route("POST", "/drafts/{draft}", acting.confirm, CLERK),
    Route("GET", "/drafts/{draft}/edit", acting.edit, CLERK),
    Route("GET", "/record", showing.the_record, APPROVER),
)
ANY_OTHER = Route("*", "/{rest:[\\s\\S]*}", nothing_here, READER)
