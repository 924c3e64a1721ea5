/** The names that a value refers to. Written apart from stagebind's own reader, which it is there to check. */
export function namesIn(value) {
  const names = [];
  evaluate(value, { ref: (name) => void names.push(name), attribute: (name) => void names.push(name) }, true);
  return names;
}

/** Works out CloudFormation's functions. `scope` has `ref(name)`, `attribute(id, name)` and `imported(name)`. */
export function evaluate(value, scope, onlyVisits = false) {
  const inner = (part) => evaluate(part, scope, onlyVisits);
  if (Array.isArray(value)) return value.map(inner).filter((item) => item !== undefined);
  if (typeof value !== 'object' || value === null) return value;
  const [[name, argument] = []] = Object.entries(value);
  if (name === 'Ref') return scope.ref(argument);
  if (name === 'Fn::GetAtt') {
    const [id, ...attribute] = [argument].flat().join('.').split('.');
    return scope.attribute(id, attribute.join('.'));
  }
  if (name === 'Fn::Sub') {
    const [text, own = {}] = [argument].flat();
    const fill = (_, key) => inner(own[key] ?? (key.includes('.') ? { 'Fn::GetAtt': key } : { Ref: key }));
    return text.replace(/\$\{([\w:.]+)\}/g, fill);
  }
  if (onlyVisits || !name?.startsWith('Fn::'))
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, inner(part)]));
  if (name === 'Fn::ImportValue') return scope.imported(inner(argument));
  const [first, second] = inner(argument);
  if (name === 'Fn::Join') return second.join(first);
  if (name === 'Fn::Split') return second.split(first);
  if (name === 'Fn::Select' && first in second) return second[first];
  throw new Error(`Cannot work out ${JSON.stringify(value)}`);
}
