import type { XmlElement } from '../../xml/element';
import type { Findings } from '../findings';
import { isLibraryType, isMapType, rowTypeOf } from '../java/kinds';
import type { MapperInterface } from '../java/mapper-interfaces';
import { annotationOf } from '../java/syntax';
import { typeNameInXml } from './annotation-values';
import type { MapperFile } from './mapper-file';

/** MyBatis takes the type of a `<select>` that names none from its method. Nothing can at run time, so it is written in. */
export function addResultTypes(file: MapperFile, mapper: MapperInterface, findings: Findings): void {
  const types = new Map<XmlElement, string>();
  for (const [, element] of file.statements()) {
    const { id, resultType, resultMap } = element.attributes;
    const source = mapper.methods.find(({ method }) => method.name === id && !method.body);
    if (element.name !== 'select' || resultType !== undefined || resultMap !== undefined || !source) continue;
    const row = rowTypeOf(source.returns, annotationOf(source.method, 'MapKey') !== undefined);
    const type = isMapType(row) ? 'map' : typeNameInXml(row);
    if (type === undefined || isLibraryType(row, 'void', 'Void', 'Object')) continue;
    types.set(element, type);
    const message = `${mapper.declaration.name}.${id} names no result type, so its copy gets its method's: resultType="${type}".`;
    findings.add('differs', file.originOf(element), message);
  }
  if (types.size > 0) file.setResultTypes(types);
}
