package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/model"
)

var (
	tableNames = []string{"queue", "source", "run", "sweep"}
	queueKeys  = []string{"time", "capacity", "buffer", "observe"}
	runKeys    = []string{"horizon", "slots", "replicas", "seed", "warmup", "start", "levels", "deep"}
	trainKeys  = []string{"length", "arrival_rate", "load", "starts", "repeat", "packets"}
	onOffKeys  = []string{"count", "on", "off"}
)

// homeOf returns the table that a key belongs to, for one found elsewhere.
func homeOf(name string) string {
	switch {
	case slices.Contains(queueKeys, name):
		return "queue"
	case slices.Contains(runKeys, name):
		return "run"
	case name == "kind" || name == "rate" || slices.Contains(trainKeys, name) || slices.Contains(onOffKeys, name):
		return "source"
	}
	return ""
}

// build checks a decoded file that has no [sweep].
func build(name string, values tree, laws lawCache) (*Scenario, error) {
	var err error
	root := &table{values: values, err: &err, laws: laws}
	root.allow(tableNames...)
	s := &Scenario{Name: name}
	s.readQueue(root.child("queue", values["queue"], "[queue]"))
	sources, _ := values["source"].([]any)
	if len(sources) == 0 {
		root.refuse("source", "there is no traffic; add a [[source]] table (`mgsim examples` shows some)")
	} else if len(sources) > model.MaxSources {
		root.refuse("source", "%d tables, and the limit is %d; join those that are alike", len(sources), model.MaxSources)
	}
	for i := 0; i < len(sources) && err == nil; i++ {
		s.readSource(root.child(fmt.Sprint("source.", i), sources[i], "[[source]]"))
	}
	s.readRun(root.child("run", values["run"], "[run]"))
	if err != nil {
		return nil, err
	}
	return s, s.Model.CheckSize()
}

func (s *Scenario) readQueue(t *table) {
	t.allow(queueKeys...)
	m := &s.Model
	m.Continuous = t.word("time", "slots", "slots", "continuous") == "continuous"
	m.Capacity = t.number("capacity", 1, input.Tiny, input.Huge)
	m.Buffer = math.Inf(1)
	if v, _ := t.values["buffer"].(float64); t.has("buffer") && !math.IsInf(v, 1) {
		m.Buffer = t.number("buffer", 0, 0, input.Huge)
	}
	if m.Continuous {
		t.forbid("a continuous queue is observed all the time", "observe")
	} else {
		m.AfterService = t.word("observe", "before-service", "before-service", "after-service") == "after-service"
	}
	s.queue = t.resolved
}

func (s *Scenario) readSource(t *table) {
	t.allow(slices.Concat([]string{"kind", "rate"}, trainKeys, onOffKeys)...)
	source := model.Source{
		Kind: model.Kind(t.word("kind", "", string(model.Trains), string(model.Batches), string(model.OnOff))),
		Rate: t.number("rate", 1, input.Tiny, input.Huge),
	}
	duration := model.Slots
	if s.Model.Continuous {
		duration = model.Duration
	}
	if source.Kind == model.OnOff {
		t.forbid("an onoff source takes count, rate, on and off", trainKeys...)
		source.Count = int(t.whole("count", 1, 1, model.MaxOnOff))
		source.Length, source.Off = t.law("on", duration), t.law("off", duration)
	} else {
		t.forbid("only an onoff source takes this key", onOffKeys...)
		source.Length = t.law("length", duration)
		s.readStarts(t, &source)
	}
	s.Model.Sources = append(s.Model.Sources, source)
	s.sources = append(s.sources, t.resolved)
}

func (s *Scenario) readStarts(t *table, source *model.Source) {
	if s.Model.Continuous {
		t.forbid(`this counts per slot, so it needs queue.time = "slots"`, "starts", "repeat", "packets")
	}
	if t.has("packets") {
		source.Packets = t.law("packets", model.Count)
	}
	given := slices.DeleteFunc([]string{"arrival_rate", "load", "starts"}, func(k string) bool { return !t.has(k) })
	switch {
	case len(given) == 0:
		t.refuse("arrival_rate", "missing; give one of arrival_rate, load and starts")
	case len(given) > 1:
		t.refuse(given[0], "%s say the same thing twice; keep one", strings.Join(given, " and "))
	case given[0] == "starts":
		source.Starts = t.law("starts", model.Count)
	default:
		source.ArrivalRate = t.number(given[0], 0, input.Tiny, input.Huge)
	}
	if t.has("repeat") {
		if source.Repeat = t.number("repeat", 0, 0, 1); source.Repeat == 1 {
			t.refuse("repeat", "at 1 the first slot repeats for ever; use a number below 1")
		}
	}
	if *t.err != nil {
		return
	}
	if given[0] == "load" {
		source.ArrivalRate *= s.Model.Capacity / (source.ActiveRate() * model.Mean(source.Length))
	}
	if given[0] == "load" && !(source.ArrivalRate <= input.Huge && source.ArrivalRate > 0) {
		t.refuse("load", "it takes %.3g starts a unit of time; raise rate or the mean length, or lower queue.capacity", source.ArrivalRate)
	}
	if table, ok := source.Starts.(*model.Table); ok && table.Poisson > 0 {
		source.Starts, source.ArrivalRate = nil, table.Poisson
	}
	if source.Starts != nil {
		source.ArrivalRate = model.Mean(source.Starts)
	} else if source.Repeat > 0 && source.ArrivalRate <= model.MaxActive {
		source.Starts = t.laws.poisson(source.ArrivalRate)
	}
}

const exampleLaw = `{ law = "pareto", alpha = 1.5 }`

var everyLawKey = func() []string {
	keys := []string{"law"}
	for _, law := range model.LawNames() {
		keys = append(keys, model.LawKeys(law)...)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}()

func (t *table) law(name string, use model.Use) model.Law {
	if !t.has(name) {
		t.refuse(name, "missing; add a law, such as %s = %s", name, exampleLaw)
	}
	inner := t.child(name, t.values[name], exampleLaw)
	if !inner.has("law") {
		inner.allow(everyLawKey...)
	}
	spec := model.LawSpec{
		Name:    inner.word("law", "", model.LawNames()...),
		Numbers: map[string]float64{},
		Lists:   map[string][]float64{},
	}
	inner.allow(append([]string{"law"}, model.LawKeys(spec.Name)...)...)
	for _, key := range model.LawKeys(spec.Name) {
		switch {
		case !inner.has(key):
		case key == "values" || key == "weights":
			spec.Lists[key] = inner.list(key)
		default:
			spec.Numbers[key] = inner.toNumber(key, inner.values[key])
			inner.record(key, formatNumber(spec.Numbers[key]))
		}
	}
	if *t.err != nil {
		return nil
	}
	words := make([]string, len(inner.resolved))
	for i, v := range inner.resolved {
		words[i] = v.key + " = " + v.value
	}
	key := lawKey{"{ " + strings.Join(words, ", ") + " }", use}
	t.record(name, key.text)
	if t.laws[key] == nil {
		law, err := model.NewLaw(inner.key, spec, use)
		t.fail(err)
		t.laws[key] = law
	}
	return t.laws[key]
}

func (s *Scenario) readRun(t *table) {
	t.allow(runKeys...)
	horizon := "horizon"
	if t.has("slots") {
		t.forbid("slots is another name for it, and is set too", "horizon")
		horizon = "slots"
	}
	if s.Model.Continuous {
		s.Horizon, s.Warmup = t.number(horizon, 1e9, input.Tiny, MaxHorizon), t.number("warmup", 0, 0, MaxHorizon)
	} else {
		s.Horizon, s.Warmup = t.whole(horizon, 1e9, 1, MaxHorizon), t.whole("warmup", 0, 0, MaxHorizon)
	}
	s.Replicas = int(t.whole("replicas", 16, 1, MaxReplicas))
	s.Seed = t.seed("seed")
	s.Empty = t.word("start", "stationary", "stationary", "empty") == "empty"
	s.Deep = t.number("deep", 0, 0, maxDeep)
	levels := t.list("levels")
	if len(levels) > maxLevels {
		t.refuse("levels", "%d levels, and the limit is %d; list fewer", len(levels), maxLevels)
	}
	for _, x := range levels {
		t.fail(input.Within(t.full("levels"), x, 0, 1e18))
	}
	slices.Sort(levels)
	s.Levels = slices.Compact(levels)
}
