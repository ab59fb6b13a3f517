package folder

import (
	"errors"
	"fmt"
	"path/filepath"

	"mgsim/checkpoint"
	"mgsim/engine"
	"mgsim/internal/base/input"
)

// CheckpointDir is the name of the sub-folder of a run that holds its checkpoints.
const CheckpointDir = "checkpoints"

// ReplicaID names a replica.
type ReplicaID struct {
	Seed    uint64
	Replica int
}

// Checkpoints is the checkpoints of one model in one run's folder.
type Checkpoints struct{ Dir, Model string }

// Damage is a checkpoint file that could not be used.
type Damage = checkpoint.Damage

func (s Checkpoints) path(id ReplicaID) string {
	return filepath.Join(s.Dir, CheckpointDir, fmt.Sprintf("seed-%d-replica-%04d.zst", id.Seed, id.Replica))
}

// Save writes a record, and keeps the one before it.
func (s Checkpoints) Save(r *Record) error {
	path := s.path(ReplicaID{Seed: r.Seed, Replica: r.Replica})
	return blameUser(checkpoint.File[*Record]{Path: path, Version: checkpointVersion}.Save(r))
}

// Load returns the newest sound record of a replica, or nil if there is none,
// and the damaged files that it passed over.
func (s Checkpoints) Load(id ReplicaID) (*Record, []Damage, error) {
	loaded, err := checkpoint.File[Record]{Path: s.path(id), Version: checkpointVersion}.Load()
	if err != nil || !loaded.Found {
		return nil, loaded.Damaged, blameUser(err)
	}
	record := &loaded.State
	if err := s.checkOwner(id, record); err != nil {
		return nil, nil, err
	}
	if record.State == nil {
		return nil, nil, input.Errorf("checkpoint %s has no state; move it away", s.path(id))
	}
	return record, loaded.Damaged, nil
}

// Counts is what LoadTally finds.
type Counts struct {
	Tally         engine.Tally
	EarlierStream bool // the record was written with an earlier stream version
	Damaged       []Damage
}

// LoadTally is Load for the counts alone, in a fraction of the time and memory. A replica with no
// sound record has counted nothing.
func (s Checkpoints) LoadTally(id ReplicaID) (Counts, error) {
	loaded, err := checkpoint.File[statelessRecord]{Path: s.path(id), Version: checkpointVersion}.Load()
	if err != nil || !loaded.Found {
		return Counts{Damaged: loaded.Damaged}, blameUser(err)
	}
	record, earlier := &loaded.State.Record, loaded.Version.Stream < engine.StreamVersion
	return Counts{Tally: record.Tally, EarlierStream: earlier, Damaged: loaded.Damaged}, s.checkOwner(id, record)
}

func (s Checkpoints) checkOwner(id ReplicaID, r *Record) error {
	if r.Model == s.Model && r.Seed == id.Seed && r.Replica == id.Replica {
		return nil
	}
	return input.Errorf("checkpoint %s belongs to another model or replica; "+
		"move it away, or restore the scenario.toml that it was made with", s.path(id))
}

// blameUser turns the error for an undamaged file that this release cannot use into bad input.
func blameUser(err error) error {
	if errors.Is(err, checkpoint.ErrNewer) || errors.Is(err, checkpoint.ErrState) {
		return input.Errorf("%v", err)
	}
	return err
}
