package sizing

import (
	"context"
	"fmt"
	"io"

	"mgsim/internal/trace/fit"
)

// Opinion is what one of the models that a trace allows needs.
type Opinion struct {
	Model string   `json:"model"`
	Value *float64 `json:"value"` // nil if it gives none
	Lo    float64  `json:"lo"`    // its own 95% interval
	Hi    float64  `json:"hi"`
	Why   string   `json:"why,omitempty"` // it gives none
}

// addDoubt asks the other models that the trace behind a fitted scenario allows, and widens the
// answer's interval to hold what each of them needs.
func (a *Answer) addDoubt(ctx context.Context, q Question, alternatives []fit.Alternative) {
	a.Models = []Opinion{{Model: "the fitted model", Value: new(a.Value()), Lo: a.Lo, Hi: a.Hi}}
	for i, alternative := range alternatives {
		other := q
		other.Scenario = alternative.Scenario
		other.fittedSources += len(other.Scenario.Model.Sources) - len(q.Scenario.Model.Sources)
		other.Effort = q.part(i+1, len(alternatives)+1, alternative.Label)
		answer, err := other.solve(ctx)
		a.Complete = a.Complete && ctx.Err() == nil
		if err != nil {
			a.Models = append(a.Models, Opinion{Model: alternative.Label, Why: err.Error()})
			a.warn("the range leaves out %s, which gives no answer (%v), so more may be needed", alternative.Label, err)
			continue
		}
		a.Models = append(a.Models, Opinion{Model: alternative.Label, Value: new(answer.Value()), Lo: answer.Lo, Hi: answer.Hi})
		a.Lo, a.Hi = min(a.Lo, answer.Lo), max(a.Hi, answer.Hi)
	}
}

// printOpinions sets what each model needs beside what the trace itself does.
func (a *Answer) printOpinions(w io.Writer) {
	if len(a.Models) == 0 && a.Trace == nil {
		return
	}
	fmt.Fprintf(w, "\nThe %s that is needed by\n", a.Sought)
	if a.Trace != nil {
		fmt.Fprintf(w, "  the trace itself\t%s\n", a.traceNeed())
	}
	for _, o := range a.Models {
		if o.Value == nil {
			fmt.Fprintf(w, "  %s\t-\n", o.Model)
			continue
		}
		fmt.Fprintf(w, "  %s\t%s (%s to %s)\n", o.Model, a.format(*o.Value), a.format(o.Lo), a.format(o.Hi))
	}
}
