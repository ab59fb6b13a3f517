package model

import (
	"cmp"
	"fmt"
	"math"

	"mgsim/internal/base/input"
)

// Check refuses a model that [Model.Resolve] refuses, or that is not stable once resolved.
func (m Model) Check() error {
	resolved, err := m.Resolve()
	if err != nil {
		return err
	}
	return resolved.CheckStable()
}

// CheckStable refuses a resolved model whose queue grows without bound.
func (m Model) CheckStable() error {
	if m.Finite() || input.Tidy(m.Load()) < 1 {
		return nil
	}
	return input.Errorf("the load is %.6g, so with an infinite buffer the queue grows without bound; "+
		"lower the sources' arrival_rate, load, count or rate, raise queue.capacity above %.6g, or set queue.buffer",
		m.Load(), m.MeanRate())
}

// Resolve returns the model as a scenario with the same settings has it: checked in
// all but stability, with defaults filled in, and with continuous laws rounded if
// time is in slots and not otherwise. It leaves m as it is, and changes nothing in a
// model that is resolved. Errors name a field by its key in a scenario.
func (m Model) Resolve() (Model, error) {
	if err := m.checkQueue(); err != nil {
		return Model{}, err
	}
	sources := make([]Source, len(m.Sources))
	for i, s := range m.Sources {
		if err := s.resolve(fmt.Sprint("source.", i), m.Continuous); err != nil {
			return Model{}, err
		}
		sources[i] = s
	}
	m.Sources = sources
	if err := m.checkSize(); err != nil {
		return Model{}, err
	}
	return m, nil
}

func (m Model) checkQueue() error {
	switch {
	case len(m.Sources) == 0:
		return input.Errorf("source: there is no traffic; add a source")
	case len(m.Sources) > MaxSources:
		return input.Errorf("source: %d sources, and the limit is %d; join those that are alike", len(m.Sources),
			MaxSources)
	case m.Continuous && m.AfterService:
		return input.Errorf("queue.observe: a continuous queue is observed all the time; do not set AfterService")
	case m.Finite():
		if err := input.Within("queue.buffer", m.Buffer, 0, input.Huge); err != nil {
			return err
		}
	}
	return input.Within("queue.capacity", m.Capacity, input.Tiny, input.Huge)
}

func (s *Source) resolve(key string, continuous bool) error {
	s.Rate = cmp.Or(s.Rate, 1)
	if err := input.Within(key+".rate", s.Rate, input.Tiny, input.Huge); err != nil {
		return err
	}
	duration := Slots
	if continuous {
		duration = Duration
	}
	switch s.Kind {
	case OnOff:
		return s.resolveOnOff(key, duration)
	case Trains, Batches:
		if s.Count != 0 || s.Off != nil {
			return input.Errorf("%s: only an On-Off source takes Count and Off; remove them", key)
		}
		if continuous && (s.Starts != nil || s.Repeat != 0 || s.Packets != nil) {
			return input.Errorf("%s: Starts, Repeat and Packets count per slot; remove them, or use slots", key)
		}
		if err := resolveLaw(key+".length", &s.Length, duration); err != nil {
			return err
		}
		if s.Packets != nil {
			if err := resolveLaw(key+".packets", &s.Packets, Count); err != nil {
				return err
			}
		}
		return s.resolveStarts(key)
	}
	return input.Errorf("%s.kind: unknown value %q; use model.Trains, model.Batches or model.OnOff", key, s.Kind)
}

func (s *Source) resolveOnOff(key string, duration Use) error {
	if s.ArrivalRate != 0 || s.Starts != nil || s.Repeat != 0 || s.Packets != nil {
		return input.Errorf("%s: an On-Off source takes only Count, Rate, Length and Off; remove the rest", key)
	}
	s.Count = cmp.Or(s.Count, 1)
	return cmp.Or(
		input.Within(key+".count", float64(s.Count), 1, MaxOnOff),
		resolveLaw(key+".on", &s.Length, duration),
		resolveLaw(key+".off", &s.Off, duration),
	)
}

// resolveStarts makes ArrivalRate the mean of Starts, and leaves Starts nil exactly if
// the starts are Poisson and independent.
func (s *Source) resolveStarts(key string) error {
	if !(s.Repeat >= 0 && s.Repeat < 1) {
		return input.Errorf("%s.repeat = %v is out of range; use a probability below 1", key, s.Repeat)
	}
	if s.Starts == nil {
		if !(s.ArrivalRate > 0 && s.ArrivalRate <= input.Huge) {
			return input.Errorf("%s.arrival_rate = %v is out of range; use a number above 0 and up to %g, "+
				"or give Starts",
				key, s.ArrivalRate, input.Huge)
		}
		if s.Repeat > 0 && s.ArrivalRate <= MaxActive { // checkSize refuses more
			s.Starts = NewPoisson(s.ArrivalRate)
		}
		return nil
	}
	if err := resolveLaw(key+".starts", &s.Starts, Count); err != nil {
		return err
	}
	mean := Mean(s.Starts)
	if table, ok := s.Starts.(*Table); ok && table.Poisson > 0 {
		mean = table.Poisson
		if s.Repeat == 0 {
			s.Starts = nil
		}
	}
	const rounding = 1e-9 // a mean that was worked out by hand may differ so much
	if s.ArrivalRate != 0 && !(math.Abs(s.ArrivalRate/mean-1) < rounding) {
		return input.Errorf("%s: ArrivalRate is %v, but the mean of Starts is %v; keep one", key, s.ArrivalRate, mean)
	}
	s.ArrivalRate = mean
	return nil
}

// resolveLaw replaces a law by its resolved form.
func resolveLaw(key string, l *Law, use Use) (err error) {
	*l, err = ResolveLaw(key, *l, use)
	return err
}

// ResolveLaw is [Model.Resolve] for one law: it checks the law for its use, and
// rounds it if that needs whole numbers. Errors call the law by the given key.
func ResolveLaw(key string, l Law, use Use) (Law, error) {
	if table, isTable := l.(*Table); l == nil || isTable && table == nil {
		return nil, input.Errorf("%s: missing; give a law, such as model.Pareto{Alpha: 1.5, Scale: 1}", key)
	}
	switch law := l.(type) {
	case Rounded:
		if use != Duration && law.moments[0] > 0 {
			return l, nil
		}
		return ResolveLaw(key, law.Base, use)
	case *Table:
		if law.hazard != nil { // building it again would take time, and round its weights again
			return l, cmp.Or(checkValues(key+".values", law.Values, use), checkMean(key, law))
		}
	}
	spec, hasFamily := SpecOf(l)
	if _, checked := l.(*defined); hasFamily && !checked {
		return spec.Law(key, use)
	}
	if err := checkMean(key, l); err != nil {
		return nil, err
	}
	if use == Duration {
		return l, nil
	}
	return withMoments(round(l)), nil
}

// checkSize refuses a resolved model beyond [MaxActive] and [MaxOnOff].
func (m Model) checkSize() error {
	// A crowd of starts passes, so it may exceed the limit on the mean tenfold.
	const maxCrowd = 10 * MaxActive
	active, onOff := 0.0, 0
	for i, s := range m.Sources {
		key := fmt.Sprint("source.", i)
		onOff += s.Count
		if s.Kind == Trains {
			active += s.MeanActive()
		}
		switch {
		case onOff > MaxOnOff:
			return input.Errorf("%s.count: %d On-Off sources in all, and the limit is %d; use fewer, or trains",
				key, onOff, int(MaxOnOff))
		case active > MaxActive:
			return input.Errorf("%s: %.3g trains are active on average, and the limit is %.0e; "+
				"lower arrival_rate, load or the mean length", key, active, MaxActive)
		case !m.Continuous && s.ArrivalRate > MaxActive:
			return input.Errorf("%s.arrival_rate: %.3g starts a slot, and the limit is %.0e; use shorter slots",
				key, s.ArrivalRate, MaxActive)
		case s.Kind == Trains && s.Starts != nil &&
			s.Starts.InverseHazard(input.NeverHazard)*Mean(s.Length) > maxCrowd:
			return input.Errorf("%s.starts: its largest value times the mean length is beyond the limit of %.0e; "+
				"use a law with a shorter tail, or pareto with max", key, maxCrowd)
		}
	}
	return nil
}
