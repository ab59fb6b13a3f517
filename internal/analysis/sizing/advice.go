package sizing

import (
	"context"
	"errors"
	"fmt"
	"time"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/theory"
)

// Advice is the value at which a formula that is not exact meets the target.
type Advice struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`         // nil if the formula gives none
	Why   string   `json:"why,omitempty"` // it gives none
}

// grace is how long advice may still take once the search's time is up.
const grace = 3 * time.Second

// withGrace returns a context that ends that much later than the given one.
func withGrace(ctx context.Context) (context.Context, func()) {
	later, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, func() { cancel(context.Cause(ctx)) }) })
	return later, func() { stop(); cancel(nil) }
}

// advise asks the asymptote and the quasi-stationary approximation. Where no proven
// asymptote holds at every value tried, an approximate power law stands in.
func (q Question) advise(ctx context.Context, answer float64) []Advice {
	// A power law never falls at a level of 0, and a search would follow it to absurd capacities.
	const mostTimes = 1000
	most := float64(deep.MaxLevel)
	if q.Seek == Capacity {
		most = min(most, mostTimes*answer)
	}
	ctx, release := withGrace(ctx)
	defer release()
	ask := func(name string, wanted func(theory.Formula) bool) Advice {
		s, found, err := q.findByFormula(ctx, wanted, most)
		if errors.As(err, new(tooFar)) {
			return Advice{Name: name, Why: fmt.Sprintf("it misses the target at every %s tried", q.Seek)}
		}
		if err != nil {
			return Advice{Name: name, Why: err.Error()}
		}
		return Advice{Name: found, Value: &s.hi.value}
	}
	named := func(name string) Advice { return ask(name, func(f theory.Formula) bool { return f.Name == name }) }
	asymptote := ask("asymptote", func(f theory.Formula) bool { return f.Kind == theory.Asymptote })
	for _, name := range []string{"large-buffer", "jelenkovic-lazar-n"} {
		if asymptote.Value != nil {
			break
		}
		if other := named(name); other.Value != nil {
			asymptote = other
		}
	}
	if q.Measure == Loss {
		return []Advice{asymptote} // the quasi-stationary formula is one of the tail
	}
	return []Advice{asymptote, named("quasi-stationary")}
}
