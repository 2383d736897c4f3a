// Package jobcheck validates the soak's Kubernetes Job without a cluster.
package jobcheck

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	"sigs.k8s.io/json"
	"sigs.k8s.io/yaml"
)

// Check decodes a manifest strictly into the API's types, then checks that its
// parts agree with each other and that each pod soaks a shard of its own.
func Check(manifest []byte) error {
	job, err := decode(manifest)
	if err != nil {
		return err
	}
	spec, pod := job.Spec, job.Spec.Template.Spec
	switch {
	case job.GroupVersionKind() != batch.SchemeGroupVersion.WithKind("Job"):
		return errors.New("not a batch/v1 Job")
	case spec.CompletionMode == nil || *spec.CompletionMode != batch.IndexedCompletion || spec.Completions == nil:
		return errors.New("not an Indexed Job with a number of completions")
	case pod.RestartPolicy != core.RestartPolicyNever:
		return errors.New("a pod failure policy needs restartPolicy: Never")
	case len(pod.Containers) != 1:
		return errors.New("the pod must have one container")
	}
	return errors.Join(checkArgs(pod.Containers[0], *spec.Completions), checkMounts(pod))
}

func decode(manifest []byte) (job batch.Job, err error) {
	data, err := yaml.YAMLToJSONStrict(manifest)
	if err != nil {
		return job, err
	}
	problems, err := json.UnmarshalStrict(data, &job)
	return job, errors.Join(append(problems, err)...)
}

var variable = regexp.MustCompile(`\$\((\w+)\)`)

func checkArgs(container core.Container, shards int32) error {
	if want := fmt.Sprintf("--shard=$(JOB_COMPLETION_INDEX)/%d", shards); !slices.Contains(container.Args, want) {
		return fmt.Errorf("the arguments lack %s", want)
	}
	for _, match := range variable.FindAllStringSubmatch(strings.Join(container.Args, " "), -1) {
		if !slices.ContainsFunc(container.Env, func(v core.EnvVar) bool { return v.Name == match[1] }) {
			return fmt.Errorf("%s is not defined", match[0])
		}
	}
	return nil
}

func checkMounts(pod core.PodSpec) error {
	for _, mount := range pod.Containers[0].VolumeMounts {
		if !slices.ContainsFunc(pod.Volumes, func(v core.Volume) bool { return v.Name == mount.Name }) {
			return fmt.Errorf("no volume is named %s", mount.Name)
		}
	}
	return nil
}
