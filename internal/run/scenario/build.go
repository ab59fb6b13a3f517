package scenario

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/base/units"
	"mgsim/model"
)

// build checks a decoded file that has no [sweep].
func build(name string, values tree, shared *cache) (*Scenario, error) {
	r := &reading{cache: shared}
	root := &table{reading: r, values: values}
	root.allow(tableKeys)
	s := &Scenario{Name: name}
	s.readUnits(root.child("units", values["units"], "[units]"))
	s.readQueue(root.child("queue", values["queue"], "[queue]"))
	sources, _ := values["source"].([]any)
	if len(sources) == 0 {
		root.refuse("source", "there is no traffic; add a [[source]] table (`mgsim examples` shows some)")
	} else if len(sources) > model.MaxSources {
		root.refuse("source", "%d tables, and the limit is %d; join those that are alike", len(sources),
			model.MaxSources)
	}
	for i := 0; i < len(sources) && r.err == nil; i++ {
		s.readSource(root.child(fmt.Sprint("source.", i), sources[i], "[[source]]"))
	}
	s.readRun(root.child("run", values["run"], "[run]"))
	if root.has("fit") {
		s.readFit(root.child("fit", values["fit"], "[fit]"))
	}
	if r.err != nil {
		return nil, r.err
	}
	resolved, err := s.Model.Resolve()
	if err != nil {
		return nil, err
	}
	s.converted = r.converted
	s.hashModel()
	s.Model = resolved
	return s, nil
}

func (s *Scenario) readUnits(t *table) {
	t.allow(unitsKeys)
	system, err := units.New(t.text("time"), t.text("work"), t.text("packet"))
	t.fail(err)
	s.Units, t.units = system, system
}

func (s *Scenario) readQueue(t *table) {
	t.allow(queueKeys)
	m := &s.Model
	m.Continuous = t.word("time", "slots", "slots", "continuous") == "continuous"
	m.Capacity = t.number("capacity", 1, input.Tiny, input.Huge)
	t.capacity = m.Capacity
	s.readBuffer(t)
	if m.Continuous {
		t.forbid("a continuous queue is observed all the time", "observe")
	} else {
		m.AfterService = t.word("observe", "before-service", "before-service", "after-service") == "after-service"
	}
	s.queue = t.resolved
}

func (s *Scenario) readBuffer(t *table) {
	s.Model.Buffer = math.Inf(1)
	if !t.has("buffer") || t.values["buffer"] == math.Inf(1) {
		return
	}
	s.Model.Buffer = t.number("buffer", 0, 0, input.Huge)
	text := t.text("buffer")
	buffer, _ := t.units.ReadLevel("buffer", text) // number has reported any fault
	if buffer.Time > 0 {
		// The saved file keeps the time, so that there too the buffer follows the capacity.
		s.BufferTime = buffer.Time
		t.resolved[len(t.resolved)-1].written = quote(text)
	}
}

func (s *Scenario) readSource(t *table) {
	t.allow(sourceKeys)
	source := model.Source{
		Kind: model.Kind(t.word("kind", "", string(model.Trains), string(model.Batches), string(model.OnOff))),
		Rate: t.number("rate", 1, input.Tiny, input.Huge),
	}
	t.rate = source.Rate
	duration := model.Slots
	if s.Model.Continuous {
		duration = model.Duration
	}
	if source.Kind == model.OnOff {
		t.forbid("an onoff source takes count, rate, on and off", namesOf(trainKeys)...)
		source.Count = int(t.whole("count", 1, 1, model.MaxOnOff))
		source.Length = t.law("on", duration, length)
		source.Off = t.law("off", duration, time)
	} else {
		t.forbid("only an onoff source takes this key", namesOf(onOffKeys)...)
		unit := length
		if t.has("packets") { // the work of a train is then not set by its length
			unit = time
		}
		source.Length = t.law("length", duration, unit)
		s.readStarts(t, &source)
	}
	s.Model.Sources = append(s.Model.Sources, source)
	s.sources = append(s.sources, t.resolved)
}

// readStarts reads the keys that only trains and batches have, but for their length.
func (s *Scenario) readStarts(t *table, source *model.Source) {
	if s.Model.Continuous {
		t.forbid(`this counts per slot, so it needs queue.time = "slots"`, "starts", "repeat", "packets")
	}
	if t.has("packets") {
		source.Packets = t.law("packets", model.Count, plain)
	}
	load := 0.0
	absent := func(name string) bool { return !t.has(name) }
	given := slices.DeleteFunc([]string{"arrival_rate", "load", "starts"}, absent)
	switch {
	case len(given) == 0:
		t.refuse("arrival_rate", "missing; give one of arrival_rate, load and starts")
	case len(given) > 1:
		t.refuse(given[0], "%s say the same thing twice; keep one", strings.Join(given, " and "))
	case t.has("starts"):
		source.Starts = t.law("starts", model.Count, plain)
	case t.has("load"):
		load = t.number("load", 0, input.Tiny, input.Huge)
	default:
		source.ArrivalRate = t.number("arrival_rate", 0, input.Tiny, input.Huge)
	}
	if t.has("repeat") {
		source.Repeat = t.number("repeat", 0, 0, 1)
	}
	if source.Repeat == 1 {
		t.refuse("repeat", "at 1 the first slot repeats for ever; use a number below 1")
	}
	if t.err != nil {
		return
	}
	if load > 0 {
		source.ArrivalRate = load * (s.Model.Capacity / (source.ActiveRate() * model.Mean(source.Length)))
		if !(source.ArrivalRate > 0 && source.ArrivalRate <= input.Huge) {
			t.refuse("load", "it takes %.3g starts a unit of time; raise rate or the mean length, "+
				"or lower queue.capacity",
				source.ArrivalRate)
		}
	}
	if source.Starts == nil && source.Repeat > 0 && source.ArrivalRate <= model.MaxActive {
		source.Starts = t.cache.poisson(source.ArrivalRate) // Resolve would build one for each point
	}
}

func (s *Scenario) readRun(t *table) {
	t.allow(runKeys)
	horizon := "horizon"
	if t.has("slots") {
		t.forbid("slots is another name for it, and is set too", "horizon")
		horizon = "slots"
	}
	if s.Model.Continuous {
		s.Horizon = t.number(horizon, defaultHorizon, input.Tiny, MaxHorizon)
		s.Warmup = t.number("warmup", 0, 0, MaxHorizon)
	} else {
		s.Horizon = t.whole(horizon, defaultHorizon, 1, MaxHorizon)
		s.Warmup = t.whole("warmup", 0, 0, MaxHorizon)
	}
	s.Replicas = int(t.whole("replicas", defaultReplicas, 1, MaxReplicas))
	s.Seed = t.seed("seed")
	s.Empty = t.word("start", "stationary", "stationary", "empty") == "empty"
	s.Deep = t.number("deep", 0, 0, maxDeep)
	levels := t.list("levels")
	if len(levels) > maxLevels {
		t.refuse("levels", "%d levels, and the limit is %d; list fewer", len(levels), maxLevels)
	}
	for _, x := range levels {
		t.fail(input.Within(t.full("levels"), x, 0, maxLevel))
	}
	levels = slices.Clone(levels) // the points of a sweep share the list
	slices.Sort(levels)
	s.Levels = slices.Compact(levels)
}

// quote writes a word or a value with a unit as a TOML string.
func quote(text string) string { return strconv.Quote(strings.Join(strings.Fields(text), " ")) }
