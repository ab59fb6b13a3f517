package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"mgsim/model"
)

const link = `[units]
time = "10ms"
work = "byte"

[queue]
capacity = "10Mbit/s"
buffer = "50ms"

[[source]]
kind = "trains"
rate = "2Mbps"
arrival_rate = "5/s"
length = { law = "pareto", alpha = 1.5, scale = "20ms", max = "25MB" }

[[source]]
kind = "onoff"
on = { law = "table", values = ["10ms", "1s"], weights = [3, 1] }
off = { law = "geometric", mean = "2s" }

[run]
horizon = "1h"
warmup = "1min"
levels = ["1KiB", "10ms"]
deep = "1TB"
`

func TestUnitsGiveTheScenarioOfPlainNumbers(t *testing.T) {
	numbers := strings.NewReplacer(`"10Mbit/s"`, "12500", `"50ms"`, "62500", `"2Mbps"`, "2500", `"5/s"`, "0.05",
		`"20ms"`, "2", `"25MB"`, "10000", `"10ms", "1s"`, "1, 100", `"2s"`, "200", `"1h"`, "360000", `"1min"`, "6000",
		`"1KiB", "10ms"`, "1024, 12500", `"1TB"`, "1e12")
	_, withoutUnits, _ := strings.Cut(link, "\n\n")
	got, want := first(t, link), first(t, numbers.Replace(withoutUnits))
	if got.Hash() != want.Hash() || !reflect.DeepEqual(got.Model, want.Model) || got.Horizon != 360_000 ||
		got.Deep != 1e12 {
		t.Errorf("got\n%s\nwant\n%s", got.TOML(), want.TOML())
	}
	checkRoundTrip(t, got.Study())
}

func TestBufferGivenAsATimeFollowsTheCapacity(t *testing.T) {
	s := first(t, link)
	saved := first(t, string(s.TOML()), "queue.capacity=20Mbit/s")
	if s.BufferTime != 5 || saved.Model.Buffer != 125_000 {
		t.Errorf("the buffer is %v slots, and %v in the saved file at twice the capacity", s.BufferTime,
			saved.Model.Buffer)
	}
	fixed := first(t, link, "queue.buffer=64 kB", "queue.capacity=20Mbit/s")
	if fixed.BufferTime != 0 || fixed.Model.Buffer != 64_000 {
		t.Errorf("64 kB have become %v, or %v slots", fixed.Model.Buffer, fixed.BufferTime)
	}
}

func TestSweepWithUnits(t *testing.T) {
	study, err := parse(link, `sweep.queue.capacity=["10Mbps", "1MB/s", 9000]`)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{12_500, 10_000, 9000} {
		p := study.Points[i]
		number, ok := study.Number(p, 0)
		if !ok || number != want || p.Model.Capacity != want || !slices.Equal(p.Levels, []float64{1024, want}) {
			t.Errorf("point %s is at %v:\n%s", p.Folder, number, p.TOML())
		}
	}
	checkRoundTrip(t, study)
}

func TestMisplacedUnitsAreRefused(t *testing.T) {
	for set, want := range map[string]string{
		"queue.capacity=10MB":      `queue.capacity: "10MB" is an amount`,
		"queue.buffer=1Mbps":       `queue.buffer: "1Mbps" is a rate`,
		"source.1.off.mean=1kB":    `source.1.off.mean: "1kB" is an amount`,
		"source.0.length.alpha=2s": `source.0.length.alpha: "2s" is a time (such as 50ms); give a plain number`,
		"run.horizon=15ms":         "run.horizon: 15ms is 1.5 slots of 10ms",
		"units.work=packet":        "the size of a packet",
		"units.time=10":            `units.time: "10" is a plain number`,
		"units.tiem=1s":            `did you mean "time"`,
	} {
		_, err := parse(link, set)
		wantRefusal(t, err, want)
	}
	_, err := parse(clean, "queue.capacity=1Gbps")
	wantRefusal(t, err, "under [units], give the length of a slot")
}

func TestFitTableKeepsItsSentences(t *testing.T) {
	s := first(t, clean)
	s.Fit = &Fit{
		Sources:      1,
		Warnings:     []string{"H = 0,5; see “row #3” − it's 1,000", "[run]"},
		Alternatives: []Alternative{{Label: "low H", Lengths: []string{exampleLaw}, Shares: []float64{1}}},
	}
	study, err := parse(string(s.TOML()) + "[sweep]\nqueue.capacity = [2,5; 3]\n")
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, study)
	if got := study.Points[0]; !reflect.DeepEqual(got.Fit, s.Fit) || got.Hash() != s.Hash() {
		t.Errorf("read back as\n%s", got.TOML())
	}
	_, err = parse(clean, "fit.sources=many")
	wantRefusal(t, err, "fit: this is not as `mgsim fit` writes it")
}

func TestHelpListsWhatTheReaderTakes(t *testing.T) {
	help := Help()
	for _, name := range namesOf(slices.Concat(unitsKeys, queueKeys, sourceKeys, runKeys)) {
		if !strings.Contains(help, "\n  "+name+" ") {
			t.Errorf("the key %s is missing", name)
		}
	}
	for _, family := range model.Families() {
		if !strings.Contains(help, "\n"+family.Name+": ") {
			t.Errorf("the law %s is missing", family.Name)
		}
	}
}
