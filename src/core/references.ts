import type { Description } from './description.js';
import type { Catalog } from './description/catalog.js';
import { PassedParams } from './description/passed-params.js';
import { Problems } from './description/problems.js';
import { referenceOf, referenceOfDescription, type TypeReference } from './reference.js';

/** Every type that a description can name: the elements, then the shipped descriptions. */
export async function referencesIn(catalog: Catalog): Promise<TypeReference[]> {
  const passed = new PassedParams(catalog, new Problems());
  const asDescription = async (name: string, description: Description): Promise<TypeReference> =>
    referenceOfDescription(name, {
      ...description,
      params: Object.fromEntries(await passed.ofType(name, { folder: '' })),
    });
  const types: TypeReference[] = [];
  for (const name of catalog.shipped.filter((each) => !catalog.find(each))) {
    const source = await catalog.read(catalog.shippedPath(name) ?? name);
    types.push(await asDescription(name, source?.value as Description));
  }
  for (const definition of catalog.allDefinitions()) {
    const type = referenceOf(definition);
    const { options } = await asDescription(type.name, { elements: {} });
    const further = options.filter(({ name }) => !type.options.some((own) => own.name === name));
    types.push({ ...type, options: [...type.options, ...further] });
  }
  return types.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** How an option's default is shown. */
export function defaultText({ required, default: value }: TypeReference['options'][number]): string {
  if (value === undefined) return required ? 'required' : '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
