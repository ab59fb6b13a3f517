package scenario

import (
	"bytes"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Fit is the [fit] table, in which `mgsim fit` notes the doubts about a model that
// it has fitted. It is no part of the model.
type Fit struct {
	Sources      int           `toml:"sources"` // how many of the sources were fitted
	Warnings     []string      `toml:"warnings,omitempty"`
	Alternatives []Alternative `toml:"alternative,omitempty"`
}

// Alternative is another model that the trace allows.
type Alternative struct {
	Label   string    `toml:"label"`
	Lengths []string  `toml:"lengths"` // laws, as TOML
	Shares  []float64 `toml:"shares"`
}

func (s *Scenario) readFit(t *table) {
	t.allow([]key{{name: "sources"}, {name: "warnings"}, {name: "alternative"}})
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
