package scenario

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"mgsim/internal/base/input"
	"mgsim/model"
)

const clean = `[queue]
capacity = 2.5

[[source]]
kind = "trains"
arrival_rate = 0.4
length = { law = "pareto", alpha = 1.8, scale = 1.5 }

[[source]]
kind = "onoff"
on = { law = "table", values = [1, 4], weights = [0.75, 0.25] }
off = { law = "geometric", mean = 20 }

[run]
horizon = 1e9
levels = [250, 4000]
`

func parse(text string, sets ...string) (*Study, error) {
	return Parse("test", strings.NewReader(text), sets...)
}

func first(t *testing.T, text string, sets ...string) *Scenario {
	t.Helper()
	study, err := parse(text, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return study.Points[0].Scenario
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if !input.IsBad(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %.300v\nwant bad input with %q", err, want)
	}
}

// Checkpoints store the hash, so neither it nor the resolved text may drift.
func TestResolvedFormIsFrozen(t *testing.T) {
	const want = `[queue]
time = "slots"
capacity = 1
observe = "before-service"

[[source]]
kind = "trains"
rate = 1
length = { law = "pareto", alpha = 1.8 }
arrival_rate = 0.4

[run]
horizon = 1000000000
replicas = 16
seed = 1
warmup = 0
start = "stationary"
levels = []
`
	s := first(t, "[[source]]\nkind = 'trains'\narrival_rate = 0.4\nlength = { law = 'pareto', alpha = 1.8 }")
	if string(s.TOML()) != want || s.Hash() != "7ee0d26080a51ce8078711beeb30e330" {
		t.Errorf("hash %s of\n%s", s.Hash(), s.TOML())
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	want := first(t, clean).TOML()
	for name, text := range map[string]string{
		"byte-order mark":   "\ufeff" + clean,
		"UTF-16":            wide,
		"CRLF":              with("\n", "\r\n"),
		"CR":                with("\n", "\r"),
		"blank rows":        with("\n", "\n \t\n"),
		"tabs":              with(" ", "\t"),
		"upper case":        strings.ToUpper(clean),
		"mixed headers":     strings.Replace(clean, "[[source]]", "[[Source]]", 1),
		"legacy comment":    "# caf\xe9 \x83\x5c\n" + clean,
		"legacy quotes":     with(`"trains"`, "\x93trains\x94", " ", "\xa0"),
		"curly quotes":      with(`"trains"`, "“trains”"),
		"decimal commas":    with("2.5", "2,5", "0.4", "0,4", "1.8", "1,8", "1.5", "1,5"),
		"semicolons":        with(",", ";", ".", ","),
		"quoted number":     with("1e9", `"1_000_000_000"`),
		"slots for horizon": with("horizon", "slots"),
		"title":             "Queue with two sources\nMarch 2024\n\n" + clean,
		"title with colon":  "Title: backbone link (draft [2])\n" + clean,
		"pasted":            "```toml\n" + clean + "```\n",
		"numbered title":    "Experiment 3\n" + clean,
	} {
		if study, err := parse(text); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := study.Points[0].TOML(); !bytes.Equal(got, want) {
			t.Errorf("%s: read as\n%s", name, got)
		}
	}
}

func TestSettingIsNeverDroppedAsTitle(t *testing.T) {
	for _, line := range []string{
		"queue]", "queue", "(queue)", "Qeueu", "source]]", "{run}", "<run>", "run:", "capacity 2", "capacity: 2",
		"capcity 2,5",
		"time continuous", `time "continuous"`, "observe: after service", "queue.buffer 100", "buffer", "levels [1, 2]",
	} {
		_, err := parse("# a comment\n" + line + "\n" + clean)
		wantRefusal(t, err, "line 2: ")
	}
}

func TestFaultsInTheText(t *testing.T) {
	for _, c := range [][3]string{
		{"2.5", "2,500", "line 2: the comma in 2,500 may mark decimals or thousands"},
		{"[250, 4000]", "25,40", "line 16: levels is a list"},
		{"[250, 4000]", "[2,5, 4,5]", "line 16: the commas in"},
		{`"trains"`, "trains", "line 5: cannot read"},
		{"capacity = 2.5", "capacity = 2.5\nCapacity = 3", "queue.capacity: set twice"},
		{"capacity = 2.5", "capacity = 2.5\ncapacity = 3", "capacity"},
		{"[queue]\n", "", "capacity: unknown key; it belongs under queue"},
		{"[run]\n", "", "source.1.horizon: unknown key; it belongs under run"},
		{"[run]", "[rnu]", `did you mean "run"`},
		{"[queue]", "[[queue]]", "queue: this must be a table"},
		{"kind = \"trains\"\n", "", "source.0.kind: missing"},
		{"arrival_rate = 0.4\n", "", "source.0.arrival_rate: missing"},
		{"arrival_rate = 0.4", "arrival_rate = 0.4\nload = 0.5",
			"source.0.arrival_rate: arrival_rate and load say the same"},
		{"alpha = 1.8", "alpha = 1.8, hurst = 0.6", "source.0.length: alpha and hurst say the same"},
		{"scale = 1.5", "scale = 1.5, mean = 3", "source.0.length: scale and mean say the same"},
		{`law = "pareto"`, `lwa = "pareto"`, `source.0.length.lwa: unknown key; did you mean "law"`},
		{"off = { law = \"geometric\", mean = 20 }", "", "source.1.off: missing"},
		{"horizon = 1e9", "horizon = 1e9\nslots = 5", "run.horizon: slots is another name"},
		{clean, "", "source: there is no traffic"},
	} {
		_, err := parse(strings.Replace(clean, c[0], c[1], 1))
		wantRefusal(t, err, c[2])
	}
}

func TestRefusalsNameTheKey(t *testing.T) {
	const fluid = "queue.time=continuous "
	for sets, want := range map[string]string{
		"queue.capcity=1":                      `queue.capcity: unknown key; did you mean "capacity"`,
		"queue.time=contnuous":                 `did you mean "continuous"`,
		"queue.capacity=0":                     "queue.capacity = 0 is out of range",
		"queue.capacity=nan":                   "queue.capacity = NaN",
		"queue.capacity=fast":                  `queue.capacity: "fast" is not a number`,
		"queue.capacity=true":                  "queue.capacity: this must be a number",
		"queue.capacity=1\nbuffer=2":           "queue.capacity: ",
		"queue.capacity=1#2":                   "queue.capacity: ",
		"queue.buffer=-1":                      "queue.buffer = -1",
		"queue.buffer=-inf":                    "queue.buffer = -Inf",
		"queue.rate=2":                         "it belongs under source",
		fluid + "queue.observe=after-service":  "queue.observe: a continuous queue",
		fluid + "source.0.repeat=0.5":          "source.0.repeat: this counts per slot",
		fluid + "source.0.packets.law=poisson": "source.0.packets: this counts per slot",
		fluid + "source.0.starts.law=poisson":  "source.0.starts: this counts per slot",
		"source.0.kind=train":                  `did you mean "trains"`,
		"source.0.count=2":                     "source.0.count: only an onoff source",
		"source.0.alpha=1.5":                   "source.0.alpha: unknown key; it belongs within a law",
		"source.0.repeat=1":                    "source.0.repeat: at 1",
		"source.0.rate=-1":                     "source.0.rate = -1",
		"source.0.length=5":                    "source.0.length: this must be a table",
		"source.0.length.law=paretto":          `did you mean "pareto"`,
		"source.0.length.sigma=1":              "source.0.length.sigma: unknown key",
		"source.0.length.alpha=1":              "source.0.length.alpha = 1: ",
		"source.0.length.alpha=nan":            "source.0.length.alpha = NaN: ",
		"source.0.length.hurst=1":              "source.0.length.hurst = 1: ",
		"source.0.length.mean=0.5":             "source.0.length.mean = 0.5: ",
		"source.0.length.max=1":                "source.0.length.max = 1: ",
		"source.0.length.max=9.5":              "source.0.length.max = 9.5: ",
		"source.1.load=0.5":                    "source.1.load: an onoff source takes",
		"source.1.count=1.5":                   "source.1.count = 1.5 is not a whole number",
		"source.1.off.law=poisson":             "source.1.off.law: poisson can be 0",
		"source.1.on.values=[1.5,2]":           "source.1.on.values = 1.5",
		"source.1.on.weights=[1]":              "source.1.on: values has 2 entries and weights 1",
		"source.1.on.weights=[0,0]":            "source.1.on.weights: all are 0",
		"run.horizon=1.5":                      "run.horizon = 1.5 is not a whole number",
		"run.horizon=1e30":                     "run.horizon = 1e+30 is out of range",
		"run.horizon=1,000":                    "--set run.horizon: the comma in 1,000",
		"run.replicas=0":                       "run.replicas = 0",
		"run.seed=-1":                          "run.seed = -1 is out of range; use a whole number from 0 to 9223372036854775807",
		"run.seed=9223372036854775808":         "from 0 to 9223372036854775807",
		"run.seed=1.5":                         "a whole number from 0",
		"run.seed=9007199254740993.0":          "write so large a seed in digits",
		"run.warmup=-1":                        "run.warmup = -1",
		"run.start=idle":                       "run.start: unknown value",
		"run.levels=[-1]":                      "run.levels = -1",
		"run.levels=10,20":                     "--set run.levels: levels is a list",

		"run.replicas=10001":        "run.replicas = 10001",
		"source.1.count=1e7":        "source.1.count = 1e+07",
		"source.0.arrival_rate=1e7": "source.0: 2.",
		"source.0.kind=batches source.0.arrival_rate=1e8": "source.0.arrival_rate: " +
			"1e+08 starts a slot",
		"source.0.starts={law='pareto',alpha=1.5}":                            "source.0.starts: its largest value",
		"source.0.packets={law='poisson',mean=1e9}":                           "source.0.packets.mean = 1e+09",
		fluid + "source.0.kind=batches source.0.rate=1e-15 source.0.load=1e6": "source.0.load: it takes",
		"run.levels=[" + strings.Repeat("1,", maxLevels+1) + "]":              "run.levels: 1001 levels",
		"queue.capacity":     "write KEY=VALUE",
		"=1":                 "is not a key",
		"queue..capacity=1":  "is not a key",
		"sweep=1":            "is not a key",
		"queue.capacity.x=1": "capacity is not a table",
		"source.rate=1":      "name a source by its number",
		"source.2.rate=1":    "there are 2 sources",
		"source.00.rate=1":   "name a source by its number",
	} {
		_, err := parse(clean, strings.Split(sets, " ")...)
		wantRefusal(t, err, want)
	}
}

func TestSet(t *testing.T) {
	s := first(t, clean, "Source.0.Load=0,3", "source.0.length.hurst=0.75", "source.0.length.mean=3", "run.slots=2.5e9",
		"queue.buffer=10", "queue.buffer=inf", "run.seed=9223372036854775807", "run.start=empty",
		"run.levels=[9, 3, 9]")
	source := s.Model.Sources[0]
	if math.Abs(source.MeanRate()-0.3*2.5) > 1e-12 || math.Abs(model.Mean(source.Length)-3) > 1e-8 ||
		source.Length.TailIndex() != 1.5 {
		t.Errorf("the source is %+v", source)
	}
	if s.Horizon != 2.5e9 || s.Model.Finite() || s.Seed != math.MaxInt64 || !s.Empty ||
		!slices.Equal(s.Levels, []float64{3, 9}) {
		t.Errorf("the scenario is\n%s", s.TOML())
	}
}

func TestHashIgnoresOnlyTheSizeOfTheRun(t *testing.T) {
	base := first(t, clean)
	for set, want := range map[string]string{
		"run.horizon=5": "", "run.replicas=2": "", "run.seed=7": "", "source.0.rate=1": "", "run.deep=1e9": "",
		"units.time=1s":   "",
		"run.warmup=5":    "run.warmup is 0 there and 5 here",
		"queue.buffer=9":  "queue.buffer is not set there and 9 here",
		"source.1.rate=2": "source.1.rate is 1 there and 2 here",
	} {
		other := first(t, clean, set)
		if got := Difference(other, base); got != want || (other.Hash() == base.Hash()) != (want == "") {
			t.Errorf("%s: the difference is %q, and the hashes %s and %s", set, got, other.Hash(), base.Hash())
		}
	}
}

func TestBuiltinsAreStable(t *testing.T) {
	if len(Builtins()) == 0 {
		t.Fatal("there are none")
	}
	for _, name := range Builtins() {
		study, err := Open(strings.ToUpper(name))
		if err != nil {
			t.Fatal(err)
		}
		if err := study.CheckStable(); err != nil || study.Name != name {
			t.Errorf("%s, named %s: %v", name, study.Name, err)
		}
		checkRoundTrip(t, study)
	}
}

func TestOpen(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"mine.toml": clean, "boxma-one": clean,
		"bad.toml": "[queue]\nbufer = 1"} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for path, name := range map[string]string{filepath.Join(".", "mine.toml"): "mine", "boxma-one": "boxma-one"} {
		if study, err := Open(path); err != nil || study.Name != name ||
			study.Points[0].Hash() != first(t, clean).Hash() {
			t.Errorf("%s: %+v, %v", path, study, err)
		}
	}
	for name, want := range map[string]string{
		"mien.toml": `did you mean "mine.toml"`, "boxma-tow": `did you mean "boxma-two"`, "zzzzzz": "mgsim examples",
		".": "is a folder", "bad.toml": "bad.toml: queue.bufer",
	} {
		_, err := Open(name)
		wantRefusal(t, err, want)
	}
}

func checkRoundTrip(t rapid.TB, study *Study) {
	text, err := study.TOML()
	if err != nil {
		t.Fatal(err)
	}
	again, err := parse(string(text))
	if err != nil || len(again.Points) != len(study.Points) {
		t.Fatalf("%v on reading back\n%s", err, text)
	}
	for i, p := range study.Points {
		if q := again.Points[i]; !bytes.Equal(p.TOML(), q.TOML()) || p.Folder != q.Folder ||
			!reflect.DeepEqual(p.Model, q.Model) {
			t.Fatalf("point %q\n%s\ncame back as %q\n%s", p.Folder, p.TOML(), q.Folder, q.TOML())
		}
	}
}

func TestTOMLRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := func(lo, hi float64) float64 { return rapid.Float64Range(lo, hi).Draw(t, "number") }
		pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "choice") }
		law := func() string {
			return pick(fmt.Sprintf(`{law="pareto", hurst=%v, scale=%v}`, number(0.1, 0.95), number(0.01, 50)),
				fmt.Sprintf(`{law="pareto", s=%v, max=1e6}`, number(1.5, 4)),
				fmt.Sprintf(`{law="lomax", alpha=%v}`, number(1.1, 9)),
				fmt.Sprintf(`{law="geometric", mean=%v}`, number(1, 99)),
				fmt.Sprintf(`{law="table", values=[7, 2], weights=[1, %v]}`, number(0, 9)))
		}
		text := fmt.Sprintf("[queue]\ntime = %q\ncapacity = %v\n%s\n", pick("slots", "continuous"), number(1e-3, 1e3),
			pick("", "buffer = 0", "buffer = inf"))
		for range rapid.IntRange(1, 3).Draw(t, "sources") {
			text += "[[source]]\n" + pick(fmt.Sprintf("kind = 'onoff'\ncount = 3\non = %s\noff = %s\n", law(), law()),
				fmt.Sprintf("kind = %q\n%s = %v\nlength = %s\n", pick("trains", "batches"),
					pick("load", "arrival_rate"), number(1e-9, 2), law()))
		}
		text += fmt.Sprintf("[run]\nseed = %d\nlevels = [%v, 1e18]\n%s", rapid.Int64Min(0).Draw(t, "seed"),
			number(0, 1e6),
			pick("", "[sweep]\nsource.0.rate = [1, 0.5]\n'run.start' = ['empty', 'stationary']"))
		study, err := parse(text)
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		checkRoundTrip(t, study)
	})
}

func FuzzParse(f *testing.F) {
	f.Add(clean, "")
	f.Add(link, "queue.buffer=64KiB")
	f.Add(inStep, "fit.sources=1")
	f.Add("A title\n"+clean+"[sweep]\n\"source.0.length.alpha\" = [1,2; 1,5]\n", "source.0.repeat=0,5")
	f.Add(clean, "sweep.source.1.off=[{law='weibull',shape=0.5,mean=4},{law='constant',value=2}]")
	f.Fuzz(func(t *testing.T, text, set string) {
		study, err := parse(text, strings.Fields(set)...)
		if err == nil {
			checkRoundTrip(t, study)
		} else if !input.IsBad(err) {
			t.Errorf("not marked as bad input: %v", err)
		}
	})
}
