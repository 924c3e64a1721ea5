// The service that every contender loads: 200 YAML properties in 10 sections, some of them overridden in SSM.
const SECTIONS = Array.from({ length: 10 }, (_, index) => `section${index}`);
const FIELDS = Array.from({ length: 20 }, (_, index) => `field${index}`);
const TYPES = ['z.string()', 'z.int()', 'z.boolean()', 'z.string()'];

const fileValue = (section, field) =>
  [`text-${section}-${field}`, section * 100 + field, field % 8 === 2, `https://host${section}.example/${field}`][
    field % 4
  ];
const bySection = (member) =>
  Object.fromEntries(
    SECTIONS.map((section, s) => [section, Object.fromEntries(FIELDS.map((field, f) => [field, member(s, f)]))]),
  );

export const fileValues = bySection(fileValue);

export const yaml = `app:\n${Object.entries(fileValues)
  .map(
    ([section, fields]) =>
      `  ${section}:\n${Object.entries(fields)
        .map(([field, value]) => `    ${field}: ${value}\n`)
        .join('')}`,
  )
  .join('')}`;

export const schemaSource = `z.object({${SECTIONS.map(
  (section) => `${section}: z.object({${FIELDS.map((field, f) => `${field}: ${TYPES[f % 4]}`).join(', ')}})`,
).join(',\n')}})`;

/** Text fields only, so that the hand-written versions need no coercion. */
export function ssmValues(count) {
  const values = {};
  for (let index = 0; index < count; index++) {
    const section = SECTIONS[index % 10];
    values[section] = { ...values[section], [FIELDS[Math.floor(index / 10) * 4]]: `from-ssm-${index}` };
  }
  return values;
}

export function expected(count) {
  const overrides = ssmValues(count);
  return Object.fromEntries(SECTIONS.map((section) => [section, { ...fileValues[section], ...overrides[section] }]));
}
