package scenario

import (
	"bytes"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Fit is the [fit] table, in which `mgsim fit` notes the doubts about a model that
// it has fitted. It is no part of the model.
type Fit struct {
	Sources      int           `toml:"sources"`        // how many of the sources were fitted
	Pace         float64       `toml:"pace,omitempty"` // the mean of their `packets`; 0 if they have none
	Warnings     []string      `toml:"warnings,omitempty"`
	Alternatives []Alternative `toml:"alternative,omitempty"`
}

// Alternative is another model that the trace allows.
type Alternative struct {
	Label   string    `toml:"label"`
	Lengths []string  `toml:"lengths"` // laws, as TOML
	Shares  []float64 `toml:"shares"`
	Pace    float64   `toml:"pace,omitempty"`   // the mean rate of a train over the fitted sources' `rate`; 0 stands for 1
	Steady  bool      `toml:"steady,omitempty"` // a train sends evenly, though its pace is below 1
}

func (s *Scenario) readFit(t *table) {
	t.allow([]key{{name: "sources"}, {name: "pace"}, {name: "warnings"}, {name: "alternative"}})
	s.Fit = &Fit{}
	text, err := toml.Marshal(t.values)
	if err == nil {
		err = toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(s.Fit)
	}
	if err != nil {
		t.refuse("", "this is not as `mgsim fit` writes it (%s); remove the table, or fit again",
			strings.TrimPrefix(err.Error(), "toml: "))
	}
}

// TOML returns the table with its header.
func (f *Fit) TOML() []byte {
	text, _ := toml.Marshal(map[string]*Fit{"fit": f}) // numbers and strings always encode
	return text
}
