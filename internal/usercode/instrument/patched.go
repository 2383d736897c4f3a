package instrument

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/chaos/chaos/internal/engine/exit"
	"github.com/chaos/chaos/internal/usercode/goroot"
)

// patchRuntime works out the changes to the toolchain's standard library, once for each toolchain.
func (e *Explorable) patchRuntime() error {
	tool, c := e.program.tool, e.program.cache
	if !goroot.Supports(tool.GOOS, tool.GOARCH) || tool.GOOS != runtime.GOOS || tool.GOARCH != runtime.GOARCH {
		return exit.BadInputf("tests can be explored on Linux and macOS, on amd64 and arm64, and on this machine only: not for %s/%s",
			tool.GOOS, tool.GOARCH)
	}
	if err := tool.leaveModuleCache(c); err != nil {
		return err
	}
	id, err := rewriter()
	if err != nil {
		return err
	}
	name := "goroot-" + digest(id, tool.GOROOT, tool.GOVERSION)
	dir, cached := c.get(name)
	if !cached {
		if dir, err = savePatches(c, name, tool); err != nil {
			return err
		}
	}
	var index map[string]string
	text, err := os.ReadFile(filepath.Join(dir, patchIndex))
	if err == nil {
		err = json.Unmarshal(text, &index)
	}
	e.runtime = overlay{}
	for path, file := range index {
		if e.runtime[path] = (standIn{removed: true}); file != "" {
			e.runtime[path] = standIn{path: filepath.Join(dir, file)}
		}
	}
	return err
}

// patchIndex maps each file that is changed to its stand-in, or to "" if it is removed.
const patchIndex = "index.json"

func savePatches(c cache, name string, tool *toolchain) (string, error) {
	changes, err := goroot.Overlay(tool.GOROOT, tool.GOOS, Runtime)
	if err != nil {
		return "", exit.BadInputf("this chaos explores tests with %s, and the go command is %s; set GOTOOLCHAIN, or install a newer chaos (%w)",
			goroot.Versions, tool.GOVERSION, err)
	}
	files, index := map[string][]byte{}, map[string]string{}
	for i, path := range slices.Sorted(maps.Keys(changes)) {
		if index[path] = ""; changes[path] != nil {
			index[path] = fmt.Sprintf("%d-%s", i, filepath.Base(path))
			files[index[path]] = changes[path]
		}
	}
	if files[patchIndex], err = json.Marshal(index); err != nil {
		return "", err
	}
	return c.put(name, files)
}

// leaveModuleCache reaches a toolchain that GOTOOLCHAIN has downloaded through a link. The go
// command refuses to overlay files in the module cache.
func (t *toolchain) leaveModuleCache(c cache) error {
	if !strings.HasPrefix(t.GOROOT, t.GOMODCACHE+string(filepath.Separator)) {
		return nil
	}
	dir, err := c.put("toolchain-"+digest(t.GOROOT), nil)
	if err != nil {
		return err
	}
	link := filepath.Join(dir, "go")
	if err := os.Symlink(t.GOROOT, link); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	t.GOROOT, t.env = link, []string{"GOROOT=" + link, "GOTOOLCHAIN=local"}
	return nil
}
