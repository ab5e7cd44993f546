"""Every action, by its name in addresses and on the record."""

from grosz.desk.access.visitors import StaffRole
from grosz.desk.actions.kinds import amendments, contracts, decisions, files, payments, readings
from grosz.desk.actions.plans import Action

ACTIONS = {
    "reading": Action(("Enter a reading", "Wpisz odczyt"), readings.enter),
    "withdraw": Action(("Withdraw a reading", "Wycofaj odczyt"), readings.withdraw),
    "heat": Action(("Enter a heat value", "Wpisz ciepło spalania"), readings.heat_value),
    "amend": Action(("Amend the contract", "Wprowadź aneks"), amendments.amend),
    "terminate": Action(("Terminate the contract", "Rozwiąż umowę"), contracts.terminate),
    "credit": Action(("Credit or charge", "Uznaj lub obciąż"), contracts.credit),
    "void": Action(("Void an event", "Unieważnij zdarzenie"), contracts.void),
    "assign": Action(("Assign the payment", "Przypisz wpłatę"), payments.assign),
    "upload": Action(("Upload a file", "Wgraj plik"), files.upload),
    "mend": Action(("Mend the message", "Popraw wiadomość"), files.mend),
    "dismiss": Action(("Dismiss", "Zamknij bez wysyłki"), files.dismiss),
    "release": Action(("Release the document", "Zwolnij dokument"), decisions.release, StaffRole.approver),
    "approve": Action(("Approve the change", "Zatwierdź zmianę"), decisions.approve, StaffRole.approver),
    "ksef": Action(("Send to KSeF again", "Wyślij ponownie do KSeF"), decisions.send_to_ksef_again, StaffRole.approver),
    "loss": Action(("Accept the loss", "Przyjmij stratę"), decisions.accept_loss, StaffRole.approver),
}
