"""The parts of KSeF's answers that Grosz reads. Whatever else they hold is ignored."""

from typing import Annotated

from pydantic import AwareDatetime, Base64Bytes, BaseModel, BeforeValidator, ConfigDict, Field, RootModel
from pydantic.alias_generators import to_camel

from grosz.events.ksef import KsefNumber, SessionReference

OPEN, PROCESSING, SUCCESS, DUPLICATE = 100, 150, 200, 440


class KsefAnswer(BaseModel):
    model_config = ConfigDict(frozen=True, alias_generator=to_camel)


class KsefStatus(KsefAnswer):
    code: int
    description: str = ""
    details: list[str] | None = None
    extensions: dict[str, str | None] | None = None

    @property
    def in_words(self) -> str:
        said = " ".join([self.description.rstrip(".") + ".", *(self.details or ())])
        return " ".join(said.replace("\0", " ").split())[:800]


class LoginChallenge(KsefAnswer):
    challenge: str
    timestamp_ms: int


class BearerToken(KsefAnswer):
    token: str = Field(repr=False)
    valid_until: AwareDatetime


class LoginStarted(KsefAnswer):
    reference_number: SessionReference
    authentication_token: BearerToken


class LoginStatus(KsefAnswer):
    status: KsefStatus


class GrantedTokens(KsefAnswer):
    access_token: BearerToken
    refresh_token: BearerToken | None = None


class MinistryCertificate(KsefAnswer):
    certificate: Base64Bytes
    public_key_id: str
    valid_from: AwareDatetime
    valid_to: AwareDatetime
    usage: list[str]


class MinistryCertificates(RootModel[list[MinistryCertificate]]):
    pass


class GrantedRate(KsefAnswer):
    per_second: int
    per_minute: int
    per_hour: int


class GrantedRates(RootModel[dict[str, GrantedRate]]):
    pass


class SessionLimits(KsefAnswer):
    max_invoices: int = Field(ge=1)


class ContextLimits(KsefAnswer):
    batch_session: SessionLimits


class PartUpload(KsefAnswer):
    ordinal_number: int
    method: str
    url: str = Field(repr=False)
    headers: dict[str, str | None] = Field(repr=False)


class OpenedSession(KsefAnswer):
    reference_number: SessionReference
    part_upload_requests: list[PartUpload]


class UpoPage(KsefAnswer):
    reference_number: SessionReference


class UpoPages(KsefAnswer):
    pages: list[UpoPage]


class SessionStatus(KsefAnswer):
    status: KsefStatus
    upo: UpoPages | None = None
    invoice_count: int | None = None
    successful_invoice_count: int | None = None


class InvoiceVerdict(KsefAnswer):
    invoice_hash: str
    ksef_number: KsefNumber | None = None
    invoicing_date: AwareDatetime
    acquisition_date: AwareDatetime | None = None
    invoicing_mode: str | None = None
    status: KsefStatus


class VerdictPage(KsefAnswer):
    invoices: list[InvoiceVerdict]
    continuation_token: Annotated[str | None, BeforeValidator(lambda token: token or None)] = None
