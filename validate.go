package mgsim

import (
	"context"
	"time"

	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
)

// Claim is a formula to be judged. The zero value stands for all built-in formulas that apply.
type Claim struct {
	// Formula is an expression in x and the scenario's names, such as "1.61 * x^(1-alpha)".
	// Func is the same written in Go. Set at most one. For the Loss, x is the buffer.
	Formula string
	Func    func(x float64) float64

	// Kind says what the formula claims: "asymptote", "exact", "approximation", or an "upper" or
	// "lower" bound. The default is an asymptote, but an approximation for a
	// single number, and with a finite buffer for all but the Loss.
	Kind string
	// Of is by default the Tail for your formula, and every quantity for the built-in ones.
	Of Quantity
}

// ValidateOptions adjust Validate. The zero value suits most questions.
type ValidateOptions struct {
	Tolerance float64       // the error allowed, as a share of the true value; 0 for 10%
	For       time.Duration // to sample at most, after which a verdict may be inconclusive; 0 for a minute
	Workers   int           // 0 for all CPUs; the answer does not depend on it unless the time runs out
	Dir       string        // a folder whose estimates to begin with, and to save deep ones in, unless it is ""
}

// Outcome is what simulation says of a formula.
type Outcome string

// The outcomes. docs/validate.md gives the rule for each kind of formula.
const (
	Agrees       Outcome = "agrees"
	Differs      Outcome = "differs"
	Inconclusive Outcome = "inconclusive"
)

// Verdict is the judgement of one formula.
type Verdict struct {
	Name     string // as in docs/formulas.md, or "user"
	Kind     string // that it was judged as
	Of       Quantity
	Outcome  Outcome
	Reason   string
	Warnings []string // about the estimates

	// Each of these is nil where the evidence does not give it.
	Limit    *Estimate // of the ratio of simulation to formula, at the deepest levels
	Onset    *Estimate // the level from which the formula is within the tolerance
	Exponent *Estimate // the log-log slope of the simulated curve, at the deepest levels
}

// Validate judges a formula, or the built-in ones, by simulation. It samples as deep and as precisely
// as the verdicts need. If ctx ends first, it returns the cause.
func (s *Scenario) Validate(ctx context.Context, claim Claim, o ValidateOptions) ([]Verdict, error) {
	request := verdict.Request{
		Study:     s.scenario.Study(),
		Claim:     verdict.Claim{Func: claim.Func, Kind: claim.Kind, Of: string(claim.Of)},
		Tolerance: o.Tolerance,
		Effort:    verdict.Effort{Time: o.For, Workers: workersOrAll(o.Workers)},
	}
	switch {
	case claim.Formula != "" && claim.Func != nil:
		return nil, input.Errorf("a Claim has a Formula or a Func, and not both")
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return nil, input.Errorf("the Tolerance is %g, and must be a share below 1, such as 0.05", o.Tolerance)
	case o.For < 0:
		return nil, input.Errorf("the time For is %v, and must not be negative", o.For)
	case claim.Formula != "":
		request.Claim.Text = &claim.Formula
	}
	if o.Dir != "" {
		run, err := folder.Claim(o.Dir, s.scenario)
		if err != nil {
			return nil, err
		}
		request.Runs = []*folder.Run{run}
	}
	reports, err := verdict.Validate(ctx, request)
	if err != nil {
		return nil, err
	}
	var verdicts []Verdict
	for _, v := range reports[0].Verdicts {
		verdicts = append(verdicts, Verdict{
			Name: v.Name, Kind: v.Claim, Of: Quantity(v.Of), Outcome: Outcome(v.Verdict), Reason: v.Reason,
			Limit: publicInterval(v.Limit), Onset: publicInterval(v.OnsetInterval),
			Exponent: publicInterval(v.Exponent), Warnings: reports[0].Warnings,
		})
	}
	return verdicts, nil
}

func publicInterval(i *verdict.Interval) *Estimate {
	if i == nil {
		return nil
	}
	return &Estimate{Value: i.Value, Lo: i.Lo, Hi: i.Hi, Resolved: true}
}
