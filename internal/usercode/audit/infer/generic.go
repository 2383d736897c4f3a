package infer

import (
	"fmt"
	"go/types"
	"strings"
)

// bindings maps type parameters to their arguments.
type bindings map[types.Type]types.Type

// instantiate gives a generic type or function its type arguments: those that are
// given, and otherwise the plainest that the constraints allow.
func (s *search) instantiate(generic types.Type, params *types.TypeParamList, given bindings) (types.Type, []types.Type, error) {
	if params.Len() == 0 {
		return generic, nil, nil
	}
	var args []types.Type
	for param := range params.TypeParams() {
		if given[param] == nil {
			given[param] = s.typeArgument(param, given)
		}
		if given[param] == nil {
			return nil, nil, fmt.Errorf("no type is known that satisfies %s %s", param, s.show(param.Constraint()))
		}
		args = append(args, given[param])
	}
	instance, err := types.Instantiate(nil, generic, args, true)
	return instance, args, err
}

func (s *search) typeArgument(param *types.TypeParam, given bindings) types.Type {
	constraint := param.Underlying().(*types.Interface)
	if constraint.NumMethods() > 0 {
		if made := s.implement(param.Constraint(), param, given); made != nil {
			return made.named
		}
		return nil
	}
	if s.allMethods && constraint.Empty() && !strings.HasPrefix(param.Obj().Name(), "K") {
		return types.NewPointer(intType)
	}
	for _, t := range append([]types.Type{intType, types.Typ[types.String]}, terms(constraint)...) {
		if types.Satisfies(t, constraint) && s.codecOf(t, 0) != nil {
			return t
		}
	}
	return nil
}

// terms lists the types that a constraint names, the widest numbers first.
func terms(t types.Type) []types.Type {
	var found []types.Type
	switch u := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range u.EmbeddedTypes() {
			found = append(found, terms(embedded)...)
		}
		return append([]types.Type{types.Typ[types.Int64], types.Typ[types.Uint64]}, found...)
	case *types.Union:
		for term := range u.Terms() {
			found = append(found, terms(term.Type())...)
		}
		return found
	}
	return []types.Type{t}
}

// bindResult maps a constructor's type parameters to the arguments with which the
// user instantiated its result.
func bindResult(result types.Type, wanted *types.Named) bindings {
	given := bindings{}
	if named := namedOf(result); named != nil && wanted != nil && wanted.TypeArgs().Len() == named.TypeArgs().Len() {
		for i := range wanted.TypeArgs().Len() {
			given[named.TypeArgs().At(i)] = wanted.TypeArgs().At(i)
		}
	}
	return given
}

// namedOf returns the named type that t is or points to, or nil.
func namedOf(t types.Type) *types.Named {
	named, _ := types.Unalias(deref(t)).(*types.Named)
	return named
}
