// Writes the files that follow from the elements' declarations.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

function elementIndex(): string {
  const lines = readdirSync('elements')
    .filter((file) => file !== 'index.ts')
    .sort()
    .flatMap((file) => {
      const names = readFileSync(`elements/${file}`, 'utf8').matchAll(
        /^export const (\w+).* = define(?:Element|Bin)\b/gm,
      );
      return [...names].map(([, name]) => `export { ${name} } from './${file.replace(/\.ts$/, '.js')}';\n`);
    });
  return `// Written by \`npm run generate\`.\n${lines.join('')}`;
}

writeFileSync('elements/index.ts', elementIndex());
