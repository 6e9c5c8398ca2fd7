"""Words of headings and status cells, in the languages in which life data are commonly kept.

`word` matches a whole word, `stem*` its start and `*stem*` any part, as German compounds need. Chinese, Japanese and
Korean entries match anywhere. Case and accents do not matter. No list can be complete, and none has to be: a column
with an unknown heading is judged by its values.
"""

from enum import Flag, auto


class Meaning(Flag):
    TIME = auto()
    TIME_UNIT = auto()
    AGE = auto()
    """The life of a machine, but a covariate of a patient."""
    CALENDAR = auto()
    """`week` is as often a date as a life."""
    FOLLOW_UP = auto()
    DATE = auto()
    FAILED = auto()
    RUNNING = auto()
    PLURAL = auto()
    """`failures` counts or lists them, where `failed` flags one."""
    REMOVED = auto()
    """Taken off a test while running, or out of service for having failed."""
    REMAINING = auto()
    PLANNED = auto()
    STATUS = auto()
    CENSORING = auto()
    """Under such a heading 1 stands for a failure as often as for a survivor."""
    STATE = auto()
    OUTCOME = auto()
    MODE = auto()
    KIND = auto()
    NOT = auto()
    COUNT = auto()
    NUMBER = auto()
    """A count, or the number that labels a unit."""
    THINGS = auto()
    WEIGHT = auto()
    AT_RISK = auto()
    CUMULATIVE = auto()
    ENTRY = auto()
    START = auto()
    END = auto()
    LOWER = auto()
    UPPER = auto()
    LAST = auto()
    INSPECTION = auto()
    INTERVAL = auto()
    LABEL = auto()
    COVARIATE = auto()
    """Known to play no role. Such a word only spares a warning."""
    FILLER = auto()


WORDS = {
    Meaning.TIME: """time times life lives lifetime lifetimes lifespan duration durations ttf tbf futime survival aval
        elapsed runtime uptime timeline survtime stime zeit lebensdauer dauer *zeit *zeiten *dauer temps duree durees
        vie tiempo tiempos tempo tempos vida duracion duracao durata tijd *tijd levensduur czas czasu cas doba zivotnost
        tid drifttid driftstid livslangd aika *aika ido elettartam sure suresi omur waktu время времени наработка ресурс
        час زمن وقت 时间 時間 寿命 壽命 时长 시간 수명""",
    Meaning.TIME_UNIT: """t hours hour hrs hr days weeks months years minutes seconds cycles kcycles megacycles
        kilocycles nf km kilometers kilometres miles mileage odometer distance revolutions stunden *stunden tage wochen
        monate jahre zyklen *zyklen lastwechsel lastspiele schwingspiele kilometer laufleistung heures jours semaines
        horas dias semanas meses ciclos ore giorni mesi cicli uren draaiuren bedrijfsuren dagen godziny godzin hodiny
        timmar tunnit часы часов дни циклы пробег 小时 天数 里程 サイクル 走行距離""",
    Meaning.AGE: "age ages alter edad idade eta leeftijd wiek vek alder возраст 年龄 年齢",
    Meaning.CALENDAR: "day week month year period cycle minute tag woche monat jahr jour semaine mois dia semana mes",
    Meaning.FOLLOW_UP: "follow followup futime",
    Meaning.DATE: "date dates stamp timestamp datum *datum fecha дата 日期 日付 날짜",
    Meaning.FAILED: """event events failed failure failures fail fails failing observed uncensored delta dead death
        deaths died broken ausfall* ausgefallen defekt ereignis* defaillan* panne pannes evenement* deces obito falla
        fallas fallo fallos fallado fallido falha falhas falhou averia averias evento eventos guasto guasti rotto
        gefaald uitval awaria awarie awarii uszkodz* porucha poruchy poruch ariza* gagal отказ* 故障 失效 死亡 고장""",
    Meaning.RUNNING: """censored suspended suspension suspensions susp survived survivor survivors surviving running
        alive unfailed unbroken intact runout runouts zensiert* uberlebt uberlebende* durchlaufer intakt suspendier*
        censures censurees suspendu* survivant* censurado* censurada* suspendid* suspensiones suspenso* suspensao
        suspensoes censurat* sospes* gecensureerd ocenzurowan* cenzurovan* censurerad* цензурирован* приостанов*""",
    Meaning.PLURAL: """events failures fails deaths ausfalle ereignisse defaillances pannes fallas fallos falhas averias
        guasti awarie poruchy отказы отказов suspensions survivors runouts removals withdrawals suspensiones
        suspensoes""",
    Meaning.REMOVED: """removed removal removals withdrawn withdrawal withdrawals lost entnommen* retires retraits
        retirados retiradas removidos ritirati""",
    Meaning.REMAINING: "remaining surviving survivors alive running verbleibend* restant* uberlebende* survivant*",
    Meaning.PLANNED: "preventive preventative planned scheduled pm overhaul praventiv* geplant preventi* programad*",
    Meaning.STATUS: "status statut estado",
    Meaning.CENSORING: """cens censor censoring censorship censure cnsr zensierung zensur censura censuur cenzur* sansur
        цензур* 删失 截尾 打ち切り 打切 중도절단""",
    Meaning.STATE: """state zustand etat stato situacao toestand stan stav tila durum статус состояние 状态 状態 狀態
        상태""",
    Meaning.OUTCOME: """outcome result disposition fate ergebnis resultat resultado esito wynik результат исход 结果
        結果""",
    Meaning.MODE: """mode modes cause reason mechanism *ursache *grund *modus ausfallart causa modo motivo oorzaak
        przyczyna причина 模式 原因 モード""",
    Meaning.KIND: "type kind category typ art tipo тип 类型",
    Meaning.NOT: """not non no never nicht kein keine ohne pas sans aucun aucune sin sem nao senza nessun nessuna ningun
        ninguna nenhum nenhuma geen bez нет не без 未""",
    Meaning.COUNT: """count counts freq frequency frequencies qty quantity multiplicity anzahl *anzahl stuckzahl menge
        haufigkeit quantite effectif effectifs frequence cantidad frecuencia quantidade qtd qtde frequencia quantita
        frequenza aantal liczba ilosc pocet antal lukumaara darabszam adet jumlah количество число 数量 频数 個数 台数
        度数 件数 个数 수량 개수 빈도""",
    Meaning.NUMBER: "n number numbers num no nr nb nbr nombre numero zahl 数 數",
    Meaning.THINGS: """units items pieces pcs parts specimens subjects patients stuck einheiten unites unidades unita
        pezzi sztuk""",
    Meaning.WEIGHT: "weight weights wt wts",
    Meaning.AT_RISK: "risk atrisk nrisk risiko risque riesgo risco rischio",
    Meaning.CUMULATIVE: "cum cumul* kumul* acumul*",
    Meaning.ENTRY: """entry enter entered entrance trunc truncation truncated ltrunc ageentry entryage eintritt*
        trunkier* entree troncature entrada ingreso truncam* ingresso""",
    Meaning.START: """tstart begin initial install* commissioned onset from *beginn* start* anfang* einbau* von debut
        inicio inicial inizio poczatek начало 开始 開始 시작""",
    Meaning.END: """end ended ending stop tstop exit finish final ende testende ausbau* austritt* bis fin sortie salida
        fim saida fine uscita koniec конец 结束 終了 종료""",
    Meaning.LOWER: "lower left untere* links* gauche inferieur* inferior izquierda esquerda sinistra слева 下限 左",
    Meaning.UPPER: "upper right obere* rechts* droite superieur* superior derecha direita destra справа 上限 右",
    Meaning.LAST: "last previous letzte* dernier* ultimo ultima",
    Meaning.INSPECTION: "inspect* check checked readout ok good seen known working visit inspektion* prufung inspecc*",
    Meaning.INTERVAL: "interval* bound limit grenze borne limite интервал* 区间 区間",
    Meaning.LABEL: """id ids index row rownames unnamed unit item serial sn specimen sample obs subject patient name
        usubjid asset seriennummer serie probe номер 编号 番号 번호""",
    Meaning.COVARIATE: """temp temperat* *temperatur celsius kelvin humidity rh amplitude mpa load stress strain
        pressure voltage volt volts kv hz rpm speed torque power dose cost costs price sex gender race height bmi kg lb
        lot batch group grp arm treatment trt rx stage grade site plant location region line model supplier vendor
        manufacturer brand material operator technician shift color colour size diameter length thickness repair repairs
        downtime per rate ci conf std err se estimate probability prob percent hazard strata score rank kosten preis
        druck spannung charge gruppe standort hersteller cout prix pression lote costo custo lotto температура 温度 性别
        性別 geschlecht sexe sexo rig bench 온도""",
    Meaning.FILLER: """is has was or of in the to at on a an and up still each test service operating operation
        indicator flag code value i j l de du des d la le au del da do di der die bei im zum am en f s""",
}

TRUE = "1 true t yes y wahr vrai verdadero verdadeiro vero ja j oui si sim tak ano evet igen kylla да 是 はい 예"
FALSE = "0 false f no n falsch faux falso nein non nao nee nej nie ne hayir nem ei нет 否 いいえ 아니오"
FAILED_CELLS = "f, exact, exact failure, fracture, fractured, ruptured, deceased, hs"
RUNNING_CELLS = """s, c, r, rc, uf, nf, right, ok, working, operating, operational, active, in service, in use, pass,
    passed, run out, run-out, in operation, in betrieb, lauft, lauft noch, en service, en servicio, funcionando,
    operando, em operacao, in servizio, in bedrijf, работает, исправен, 正常, 运行中, 稼働中, 정상"""
NOTHING_CELLS = (
    "none, keine, kein, aucun, aucune, ninguno, ninguna, nenhum, nenhuma, nessuno, geen, brak, нет, 无, なし"
)
SUMMARIES = """total totals sum mean average median avg mttf mtbf stdev summe gesamt mittelwert somme moyenne totale
    suma итого 合计 合計"""

MONTHS = """jan ene gen, feb fev, mar mrz mrt, apr avr abr, may mai mei mag, jun juin giu, jul juil lug, aug aou ago,
    sep set, oct okt ott out, nov, dec dez dic"""
