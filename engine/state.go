package engine

import (
	"encoding/json"
	"errors"
	"fmt"

	"mgsim/engine/internal/queue"
	"mgsim/engine/internal/traffic"
	"mgsim/model"
)

// State is a replica between two blocks. Store it as JSON, for instance with package checkpoint,
// and give it to [Engine.Restore]. It holds no kernel's working memory, so any kernel on any CPU
// can go on from it, and so can every later release.
type State struct{ saved snapshot }

// snapshot is the content of a State, in format 1 of docs/checkpoints.md.
type snapshot struct {
	Block     int64              `json:"block"`      // blocks done, warm-up included
	BlockTime float64            `json:"block_time"` // slots or time units in a block
	PerWork   float64            `json:"per_work"`   // whole units in a unit of work
	Sources   []traffic.State    `json:"sources"`
	Slots     *queue.SlotCounts  `json:"slots,omitempty"`
	Fluid     *queue.FluidCounts `json:"fluid,omitempty"`
}

var errState = errors.New("the state does not fit the model")

// MarshalJSON implements json.Marshaler.
func (s State) MarshalJSON() ([]byte, error) { return json.Marshal(s.saved) }

// UnmarshalJSON implements json.Unmarshaler. Whatever the text, it takes memory in proportion to it.
func (s *State) UnmarshalJSON(data []byte) error {
	// The three bytes of "{}," would make a source of hundreds. So the sources go into an array,
	// beyond whose end encoding/json skips; a source in its last place is one too many.
	var read struct {
		snapshot
		Sources [model.MaxSources + 1]*traffic.State `json:"sources"`
	}
	if err := json.Unmarshal(data, &read); err != nil {
		return err
	}
	if read.Sources[model.MaxSources] != nil {
		return fmt.Errorf("the state has more than %d sources", model.MaxSources)
	}
	for _, source := range &read.Sources {
		if source == nil {
			break
		}
		read.snapshot.Sources = append(read.snapshot.Sources, *source)
	}
	s.saved = read.snapshot
	return nil
}
