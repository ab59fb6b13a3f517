package folder

import (
	"mgsim/checkpoint"
	"mgsim/engine"
)

// CheckpointFormat is the version of the files that this release writes.
const CheckpointFormat = 1

var checkpointVersion = checkpoint.Version{Format: CheckpointFormat, Stream: engine.StreamVersion}

// Record is the content of a checkpoint.
type Record struct {
	Model   string        `json:"model"` // the scenario's hash
	Seed    uint64        `json:"seed"`
	Replica int           `json:"replica"`
	Tally   engine.Tally  `json:"tally"` // at the horizon, if the replica has reached it
	State   *engine.State `json:"state"` // at the last whole block
}

// statelessRecord reads a Record without decoding its state, which is nearly all of a large one.
type statelessRecord struct {
	Record
	State struct{} `json:"state"`
}
