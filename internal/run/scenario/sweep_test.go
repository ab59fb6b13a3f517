package scenario

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"mgsim/model"
)

const swept = clean + `[sweep]
"source.0.length.alpha" = [1.2, 1.5]
queue.capacity = [3, 4.5]
`

func folders(t *testing.T, text string, sets ...string) []string {
	t.Helper()
	study, err := parse(text, sets...)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, p := range study.Points {
		names = append(names, p.Folder)
	}
	return names
}

func TestSweepIsTheProductOfItsLists(t *testing.T) {
	study, err := parse(swept)
	if err != nil {
		t.Fatal(err)
	}
	want := [][2]float64{{3, 1.2}, {3, 1.5}, {4.5, 1.2}, {4.5, 1.5}}
	if len(study.Points) != len(want) {
		t.Fatalf("%d points", len(study.Points))
	}
	for i, p := range study.Points {
		folder := fmt.Sprintf("queue.capacity=%v,source.0.length.alpha=%v", want[i][0], want[i][1])
		if got := [2]float64{p.Model.Capacity, p.Model.TailIndex()}; got != want[i] || p.Folder != folder {
			t.Errorf("point %d is %v in %s", i, got, p.Folder)
		}
	}
	_, err = study.Single()
	wantRefusal(t, err, "choose a point with --set queue.capacity=3")
	wantRefusal(t, study.CheckStable(), "sweep point queue.capacity=3,source.0.length.alpha=1.2: the load is")
}

func TestSetOverridesSweep(t *testing.T) {
	for set, want := range map[string][]string{
		"source.0.length.alpha=1.7":                {"queue.capacity=3", "queue.capacity=4.5"},
		"source.0.length.hurst=0.7":                {"queue.capacity=3", "queue.capacity=4.5"},
		"source.0.length={law='constant',value=1}": {"queue.capacity=3", "queue.capacity=4.5"},
		"sweep.queue.capacity=[9]":                 {"queue.capacity=9,source.0.length.alpha=1.2", "queue.capacity=9,source.0.length.alpha=1.5"},
		`sweep."source.0.length.s"=[3]`:            {"queue.capacity=3,source.0.length.s=3", "queue.capacity=4.5,source.0.length.s=3"},
	} {
		if got := folders(t, swept, set); !slices.Equal(got, want) {
			t.Errorf("--set %s gives %v", set, got)
		}
	}
	_, err := parse(clean, "sweep.source.0.length=[{law='lomax',alpha=2}]", "source.0.length.alpha=3")
	wantRefusal(t, err, "the sweep of source.0.length would undo it")
}

func TestSweepRefusals(t *testing.T) {
	for line, want := range map[string]string{
		`"run.seed" = 1`:                  "sweep.run.seed: give each key a list",
		`"run.seed" = []`:                 "sweep.run.seed: give each key a list",
		`"run.seed" = [1, 1.0]`:           "run.seed=1,source.0.length.alpha=1.2: it appears twice",
		`"run.sede" = [1]`:                `did you mean "seed"`,
		`"queue.capacity" = [1]`:          "sweep.queue.capacity: listed twice",
		`"source.0.length.hurst" = [0.7]`: "source.0.length.alpha and source.0.length.hurst say the same thing",
		`"source.5.rate" = [1]`:           "there are 2 sources",
		`"source.1.rate" = [1, -1]`:       "source.1.rate=-1: source.1.rate = -1",
		`"sweep.x" = [1]`:                 "is not a key",
	} {
		_, err := parse(swept + line)
		wantRefusal(t, err, want)
	}
}

// numbers returns a list of n numbers that rise from the first.
func numbers(first, n int) string {
	words := make([]string, n)
	for i := range words {
		words[i] = fmt.Sprint(first + i)
	}
	return "[" + strings.Join(words, ", ") + "]"
}

// Built, most of these would take minutes or gigabytes.
func TestSizeLimits(t *testing.T) {
	const source = "[[source]]\nkind = 'batches'\narrival_rate = 1\nlength = { law = 'constant', value = 1 }\n"
	var costly, keys string
	for i := range model.MaxSources {
		costly += source + fmt.Sprintf("packets = { law = 'poisson', mean = %d }\n", 9_000_000+i)
		keys += fmt.Sprintf("'source.0.k%d' = [1]\n", i)
	}
	const slow = "the sources and laws of all points together take too long"
	for _, c := range []struct{ text, want string }{
		{strings.Repeat("1234567\n", maxFileSize/8+1), "too large for a scenario"},
		{strings.Repeat(source, model.MaxSources+1), "source: 1001 tables"},
		{strings.Repeat(source, 10_000), "more keys, tables and lists"},
		{"a = " + strings.Repeat("[", 1e6), "more keys, tables and lists"},
		{strings.Repeat("a.", 1e6) + "a = 1", "more keys, tables and lists"},
		{strings.Repeat("1.", 1e6) + "1 = 1", "more keys, tables and lists"},
		{"[sweep]\n" + strings.Repeat("a.", 1000) + "a = [1]", "nested more deeply"},
		{source + "[sweep]\n" + keys, "sweep: 1000 keys"},
		{source + "[sweep]\nrun.seed = " + numbers(1, 101) + "\nrun.warmup = " + numbers(1, 100),
			"more points than the limit"},
		{costly, "source: " + slow},
		{source + "packets.law = 'poisson'\n[sweep]\nsource.0.packets.mean = " + numbers(9e6, 10_000), "sweep: " +
			slow},
		{source + "repeat = 0.5\n[sweep]\nsource.0.arrival_rate = " + numbers(9e6, 10_000), "sweep: " + slow},
		{clean + "[sweep]\nsource.0.length.mean = " + numbers(2, 10_000), "sweep: " + slow},
		{strings.Repeat(source, 1000) + "[sweep]\nrun.seed = " + numbers(1, 10_000), "sweep: " + slow},
	} {
		_, err := parse(c.text)
		wantRefusal(t, err, c.want)
	}
}

func TestPointsShareEqualLaws(t *testing.T) {
	study, err := parse(clean+"[sweep]\nrun.seed = "+numbers(1, 1000), "source.0.packets={law='poisson',mean=1e6}")
	if err != nil {
		t.Fatal(err)
	}
	if a, b := study.Points[0].Model.Sources[0], study.Points[999].Model.Sources[0]; a.Packets != b.Packets {
		t.Error("each point has built its own table")
	}
}

const inStep = clean + `[sweep]
"source.1.count" = [10, 20]
"queue.capacity" = [3, 5]
"run.seed" = [1, 2]
together = ["source.1.count", "Queue.Capacity"]
`

func TestListsAdvanceTogether(t *testing.T) {
	for set, want := range map[string][]string{
		"run.replicas=2":             {"3 1 10", "3 2 10", "5 1 20", "5 2 20"},
		"sweep.queue.capacity=[7,8]": {"7 1 10", "7 2 10", "8 1 20", "8 2 20"},
		"queue.capacity=4":           {"1 10", "1 20", "2 10", "2 20"},
		"sweep.together=[['queue.capacity','run.seed','source.1.count']]": {"3 1 10", "5 2 20"},
	} {
		study, err := parse(inStep, set)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, p := range study.Points {
			got = append(got, strings.Join(p.Values, " "))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: the points are %q", set, got)
		}
		checkRoundTrip(t, study)
	}
	for set, want := range map[string]string{
		"sweep.queue.capacity=[1,2,3]":               "source.1.count has 2 values and queue.capacity has 3",
		"sweep.together=['run.sead','run.seed']":     `run.sead is not swept; did you mean "run.seed"`,
		"sweep.together=['run.seed','run.seed']":     "listed twice",
		"sweep.together=['run.seed,queue.capacity']": "list the swept keys that advance in step",
		"sweep.together=true":                        "list the swept keys that advance in step",
	} {
		_, err := parse(inStep, set)
		wantRefusal(t, err, want)
	}
}

func TestASweptBuiltInHasDeepLevelsOnlyIfAsked(t *testing.T) {
	const sweep = "sweep.queue.capacity=[1, 2]"
	for want, sets := range map[float64][]string{1e12: nil, 0: {sweep}, 1e6: {"run.deep=1e6", sweep}} {
		study, err := Open("daniels-blondia-1", sets...)
		if err != nil || study.Points[0].Deep != want {
			t.Errorf("%v: got %+v, %v; want %g", sets, study, err, want)
		}
	}
}
