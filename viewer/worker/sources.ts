import type { Architecture } from '../../fabric/architecture.js';
import { readArchitecture } from '../../fabric/architecture-file.js';
import { fileName, type SourceFile } from '../../netlist/source.js';
import { type OpenResult, openDesign } from '../../par/convert.js';
import type { DesignRequest } from '../model/request.js';

/** The netlist that a request's sources make, and the architecture that it is for. */
export interface Opened extends OpenResult {
  readonly architecture?: Architecture;
}

export async function openSources(request: DesignRequest): Promise<Opened> {
  const { sources = [], includes, architectureFile, top, parameters, defines, interfaceFile, conversion } = request;
  const architecture = architectureFile ? readArchitecture(architectureFile) : request.build?.architecture;
  const options = {
    ...conversion,
    top,
    parameters,
    defines,
    interfaceFile,
    architecture,
    include: includeFrom(includes),
  };
  return { ...(await openDesign(sources, options)), architecture };
}

/** The page has no folders, so a file that is not there by the name asked for is known by the last part of that. */
function includeFrom(includes: readonly SourceFile[] = []): (name: string) => SourceFile | undefined {
  return (name) => includes.find((file) => file.name === name) ?? includes.find((file) => file.name === fileName(name));
}
