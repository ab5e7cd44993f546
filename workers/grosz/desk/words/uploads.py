"""Polish for what the readers of files say: a cause, then its fix. Each sentence is a pattern of its own."""

SENTENCES = {
    # Places.
    "column {}, value {}: {t}": "kolumna {}, wartość {}: {}",
    "element {}, value {}: {t}": "element {}, wartość {}: {}",
    "record {n}, {t}": "rekord {}, {}",
    "line {n}, {}, is wrong: {t}": "wiersz {}, {}, jest błędny: {}",
    "skipped, as {t}": "pominięto, bo {}",
    "left out {t}: {n}": "pominięto {}: {}",
    # The file.
    "it is empty": "nic tu nie ma",
    "it is a PDF": "to jest PDF",
    "Download the data as CSV or xlsx": "Pobierz dane jako CSV lub xlsx",
    "it is compressed": "plik jest spakowany",
    "Unpack it first": "Najpierw go rozpakuj",
    "it is an old (.xls) or password-protected workbook": "to stary (.xls) lub chroniony hasłem skoroszyt",
    "Save it as .xlsx or CSV": "Zapisz go jako .xlsx lub CSV",
    "it is a damaged workbook": "plik jest uszkodzony albo nie jest skoroszytem",
    "Open it and save it again, as .xlsx or CSV": "Otwórz go i zapisz jako .xlsx lub CSV",
    "it is an archive, but not an xlsx workbook": "to archiwum lub dokument, a nie skoroszyt xlsx",
    "Unpack it, or save it as .xlsx or CSV": "Rozpakuj go albo zapisz jako .xlsx lub CSV",
    "it is not a known kind of file: none of its first {} rows has known headings": (
        "nieznany rodzaj pliku: w pierwszych {} wierszach nie ma znanych nagłówków"
    ),
    "See docs/files.md for the formats{*}": "Formaty opisuje docs/files.md, a wzory tabel są w examples/templates/pl",
    "it has no known headings": "nie ma znanych nagłówków",
    "it is not UTF-8, so it was read as Windows-1250": "plik nie jest w UTF-8, więc odczytano go jako Windows-1250",
    "it holds nothing to send": "nie ma w nim nic do wysłania",
    "nothing was sent, as it has only {t}": "nic nie wysłano, bo zawiera tylko {}",
    "Check that it is the right file": "Sprawdź, czy to właściwy plik",
    "it is JSON, but not JSON Lines": "to JSON, ale nie JSON Lines",
    "Write each event on one line: jq -c does that": "Zapisz każde zdarzenie w jednym wierszu",
    "it has a DOCTYPE, as web pages and XML with entities do": "plik ma DOCTYPE, jak strona internetowa",
    "Give CSV, xlsx or plain CSIRE XML": "Wgraj CSV, xlsx albo XML z CSIRE",
    "its XML is broken ({})": "XML jest uszkodzony ({})",
    "its JSON is broken ({})": "JSON jest uszkodzony ({})",
    "Download it again": "Pobierz plik ponownie",
    "Download the file again": "Pobierz plik ponownie",
    "Ask the operator to send it again": "Poproś operatora o ponowne przesłanie",
    "the formula in cell {} has no saved result": "formuła w komórce {} nie ma zapisanego wyniku",
    "Open the file and save it again": "Otwórz plik i zapisz go ponownie",
    # Tables.
    "row {} looks like the headings of {t}, but has no column {}, and no {}": (
        "wiersz {} wygląda na nagłówki ({}), ale brakuje kolumn {} i {}"
    ),
    "row {} looks like the headings of {t}, but has no column {}": (
        "wiersz {} wygląda na nagłówki ({}), ale brakuje kolumny {}"
    ),
    "Add or rename it": "Dodaj ją albo zmień nagłówek",
    "read as {t}, without the unknown columns {}": "odczytano ({}) bez nieznanych kolumn {}",
    "columns {} mean the same": "kolumny {} znaczą to samo",
    "Remove or rename one": "Usuń jedną albo zmień jej nagłówek",
    "a table of readings": "tabela odczytów",
    "a table of intervals": "tabela danych interwałowych",
    "a table of contracts": "tabela umów",
    "a table of amendments": "tabela aneksów",
    "a table of terminations": "tabela rozwiązań umów",
    "a table of charges": "tabela opłat i rabatów",
    "a table of payments": "tabela wpłat",
    "a table of quotes": "tabela notowań",
    "a table of heat values": "tabela ciepła spalania",
    "a table of spot prices": "tabela cen spot",
    "it has more cells than there are headings": "wiersz ma więcej komórek niż nagłówków",
    "Quote any cell that holds the separator": "Komórkę z separatorem ujmij w cudzysłów",
    "its quotation marks do not pair up": "cudzysłowy nie są do pary",
    'Put the whole cell in quotes, and double each " inside it': (
        'Ujmij całą komórkę w cudzysłów, a każdy " w środku podwój'
    ),
    "Fill it in": "Wypełnij tę komórkę",
    "it is missing": "brakuje tej kolumny",
    "Add it": "Dodaj ją",
    "it disagrees with row {} about {}": "wiersz jest sprzeczny z wierszem {} w sprawie {}",
    "That row was sent; keep one": "Liczy się tamten wiersz; zostaw jeden",
    "That one was sent; keep one": "Liczy się tamten; zostaw jeden",
    "Keep one row": "Zostaw jeden wiersz",
    "Mend that row": "Popraw tamten wiersz",
    "it goes on from row {}, which is bad": "to ciąg dalszy błędnego wiersza {}",
    "{} was not sent, as its row {} is bad": "pominięto {}, bo wiersz {} jest błędny",
    "rows of totals": "wiersze z sumami",
    # Cells.
    "it is not a date": "to nie jest data",
    "there is no such date": "nie ma takiej daty",
    "there is no such time": "nie ma takiej godziny",
    "Give one from 00:00 to 24:00": "Podaj godzinę od 00:00 do 24:00",
    "it has no time of day": "brakuje godziny",
    "it is not a month with its full year": "to nie jest miesiąc z pełnym rokiem",
    "either number could be the month, and the table does not show which": "nie wiadomo, która liczba to miesiąc",
    "Write it year first": "Zacznij datę od roku",
    "it falls in the year {}": "data wypada w roku {}",
    "Give a date from {} to {}": "Podaj datę z lat od {} do {}",
    "Write it like {} or {}": "Wpisz na przykład {} albo {}",
    "Write it like {}": "Wpisz na przykład {}",
    "the {} could mark decimals or thousands, and the column does not show which": (
        "nie wiadomo, czy {} oddziela ułamek, czy tysiące"
    ),
    "it is not a number": "to nie jest liczba",
    "it is negative": "liczba jest ujemna",
    "Give a number from 0 up": "Podaj liczbę nie mniejszą od zera",
    "it is not a plain whole number": "to nie jest liczba całkowita",
    "Write it in digits only": "Wpisz same cyfry",
    "it is too large to be right": "liczba jest niewiarygodnie duża",
    "Check the cell": "Sprawdź komórkę",
    "it has a fraction of a grosz": "kwota ma ułamek grosza",
    "Give at most two decimals": "Podaj najwyżej dwa miejsca po przecinku",
    "it is a spreadsheet's error": "to błąd arkusza",
    "Mend the formula": "Popraw formułę",
    "a spreadsheet took this id for a number and lost its last digits": (
        "arkusz uznał ten numer za liczbę i zgubił ostatnie cyfry"
    ),
    "Format the column as text and enter the id again": "Sformatuj kolumnę jako tekst i wpisz numer ponownie",
    "a PPE has 18 digits, and this has {}": "numer PPE ma 18 cyfr, a ten ma {}",
    "this PPE's check digit is wrong": "ten numer PPE ma błędną cyfrę kontrolną",
    "Spreadsheets turn digits after the 15th into zeros": "Arkusze zamieniają cyfry po piętnastej na zera",
    "Copy it again, as text": "Skopiuj go ponownie, jako tekst",
    "Copy it again": "Skopiuj go ponownie",
    "it has other text beside a PPE": "obok numeru PPE jest inny tekst",
    "Leave only the 18 digits": "Zostaw tylko 18 cyfr",
    "it has an invisible character": "jest tu niewidoczny znak",
    "it has a control character": "jest tu znak sterujący",
    "Type it again": "Wpisz to ponownie",
    "it is not a known value": "nieznana wartość",
    "Write one of: {}": "Wpisz jedną z: {}",
    "Write {w} or {w}": "Wpisz {} albo {}",
    # Meters.
    "it has no column 'by', so the readings are taken as the operator's": (
        "plik nie mówi, kto odczytał, więc odczyty przyjęto jako operatora"
    ),
    "the reading has no value": "odczyt nie ma wskazania",
    "the reading has {}": "odczyt ma strefy: {}",
    "Give total; or day and night; or morning_peak, afternoon_peak and off_peak": (
        "Podaj jedno wskazanie albo wszystkie strefy licznika"
    ),
    "it disagrees with an earlier row of the same reading": "wcześniejszy wiersz podaje ten odczyt inaczej",
    "a reading stamped at midnight is taken as the end of the day before{*}": (
        "odczyt z północy przyjęto jako koniec poprzedniego dnia"
    ),
    "a reading with a time of day other than midnight is taken as the end of that day": (
        "odczyt z godziną inną niż północ przyjęto jako koniec tego dnia"
    ),
    "it names no point, so it was read as that of {}": "plik nie podaje punktu, więc przypisano go do {}",
    "it names no point, and {*}": "plik nie podaje numeru punktu",
    "Give --point, or put the point's id in the file's name": "Wpisz go w polu Punkt",
    "its point would be {}, but {t}": "punktem byłby {}, ale {}",
    "its rows have dates, but no hours": "wiersze mają daty, ale nie mają godzin",
    "Daily totals cannot be billed by zone or by the hour": (
        "Sum dobowych nie da się rozliczyć w strefach ani w godzinach"
    ),
    "Download the data by the hour or quarter-hour (dane godzinowe, not dobowe)": (
        "Pobierz dane godzinowe lub 15-minutowe"
    ),
    "nothing of {} can be billed: {t}": "nie da się rozliczyć punktu {}: {}",
    "its use is given only after netting, and billing needs it as it was metered": (
        "plik podaje energię tylko po bilansowaniu"
    ),
    "Download the data again with the energy before netting{*}": (
        "Pobierz dane z poborem i oddaniem przed bilansowaniem"
    ),
    "an earlier row gives another value for this interval": (
        "wcześniejszy wiersz podaje inną wartość dla tego interwału"
    ),
    "it is too large for one interval": "to za dużo jak na jeden interwał",
    "Check the unit": "Sprawdź jednostkę",
    "Check the date": "Sprawdź datę",
    "Give 15 or 60 minutes a row": "Wiersz ma obejmować 15 albo 60 minut",
    "intervals with no value": "interwały bez wartości",
    "estimated readings": "odczyty szacowane",
    "rows after netting, which repeat the same energy": "wiersze po bilansowaniu, które powtarzają tę samą energię",
    "rows of reactive energy": "wiersze energii biernej",
    # Prices.
    "rows of contracts other than BASE_M and BASE_Y": "wiersze kontraktów innych niż BASE_M i BASE_Y",
    "rows dated on weekends and holidays, when there is no session": "wiersze z dni bez sesji",
    "intervals with no price": "interwały bez ceny",
    "months with no price": "miesiące bez ceny",
    # Contracts and money.
    "it is too high for zł/kWh": "to za dużo jak na zł/kWh",
    "Divide grosze by 100, and zł/MWh by 1000": "Grosze podziel przez 100, a zł/MWh przez 1000",
    "the contract's earlier row says otherwise": "wcześniejszy wiersz tej umowy podaje co innego",
    "Make them agree": "Uzgodnij je",
    "the contract has this point twice, with other details": "umowa ma ten punkt dwa razy, z różnymi danymi",
    "the amendment changes nothing": "aneks niczego nie zmienia",
    "Fill in the cells that change": "Wypełnij komórki, które się zmieniają",
    "a {w} is a credit": "{} to uznanie",
    "Write it with a minus": "Wpisz kwotę z minusem",
    "a charge with no reference is known by {*}": (
        "opłata bez numeru referencyjnego zastępuje wcześniejszą o tym samym punkcie, dacie i rodzaju"
    ),
    "a payment with no reference is known by {*}": (
        "wpłata bez numeru referencyjnego zastępuje wcześniejszą o tej samej umowie i dacie"
    ),
    "Add a column 'reference' to tell them apart": "Aby je odróżnić, dodaj kolumnę „referencja”",
    "this statement was refused whole, as {t}": "odrzucono cały wyciąg, bo {}",
    "it names no account": "nie podaje rachunku",
    "it is in {}, and Grosz keeps accounts in PLN": "jest w walucie {}, a Grosz prowadzi konta w PLN",
    "It may be cut short: download it again": "Plik może być ucięty: pobierz go ponownie",
    "some entries have no reference from the bank, so {*}": (
        "część operacji nie ma numeru z banku, więc takie same z jednego dnia rozróżnia ich kolejność"
    ),
    "Send statements of whole days": "Wgrywaj wyciągi za całe dni",
    "entries that are not booked yet": "operacje jeszcze niezaksięgowane",
}
