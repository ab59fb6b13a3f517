// Package atomicfile writes files so that a crash or a full disk leaves either
// the old content or the new: write a draft, sync it, rename it, sync the folder.
//
// It stands in for google/renameio, which has no Windows support and cannot keep
// the previous generation.
package atomicfile

import (
	"bytes"
	"encoding/json"
	"os"
)

// Write replaces the file at path, unless it has this content already.
func Write(path string, data []byte) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o666) // a device or a pipe must not be replaced
	}
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, data) {
		return nil
	}
	return Rotate(path, "", data)
}

// WriteJSON is Write for a value as indented JSON.
func WriteJSON[T any](path string, value T) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return Write(path, append(data, '\n'))
}

// Rotate replaces the file at path and, unless previous is "", keeps the old one
// under that name.
func Rotate(path, previous string, data []byte) error {
	draft, err := NewDraft(path)
	if err != nil {
		return err
	}
	defer draft.Discard()
	if _, err := draft.Write(data); err != nil {
		return err
	}
	return draft.Commit(previous)
}
