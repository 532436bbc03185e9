// Turns whatever an element offers into plain, bounded data with nothing secret in it.
import { createHmac, randomBytes } from 'node:crypto';
import { HIDDEN } from '../core/redact.js';

const MAX_DEPTH = 10;
/** What a value costs besides its text. */
const VALUE_BYTES = 8;
/** Cutting before redacting could leave half a secret, so a longer text is not shown at all. */
const MAX_TEXT_LENGTH = 256 * 1024;
/** A smaller number that equals a value from the environment is most likely a count that happens to. */
const LEAST_HIDDEN_NUMBER = 1000;
const CUT = '…';
/** Fields that hold ids, which must stay distinct when part of them is hidden. */
const ID_FIELDS = new Set(['stream', 'origin', 'element']);

interface Walk {
  bytesLeft: number;
  readonly payload: boolean;
  readonly parents: object[];
}

export class Sanitizer {
  private readonly key = randomBytes(16);

  constructor(readonly text: (text: string) => string) {}

  /** An id. If part of it is hidden, a tag that gives nothing away tells it from others. */
  readonly id = (id: string): string => {
    const shown = this.text(id);
    if (shown === id) return id;
    return `${shown}~${createHmac('sha256', this.key).update(id).digest('hex').slice(0, 8)}`;
  };

  /** A copy of about `bytes` at most. Binary data shows as its length unless `payload` is set. */
  value(value: unknown, bytes: number, payload = false): unknown {
    return this.copy(value, { bytesLeft: bytes, payload, parents: [] }) ?? null;
  }

  record(value: object, bytes: number): Record<string, unknown> {
    const copy = this.value(value, bytes);
    return typeof copy === 'object' && copy !== null ? (copy as Record<string, unknown>) : {};
  }

  private copy(value: unknown, walk: Walk): unknown {
    walk.bytesLeft -= VALUE_BYTES;
    switch (typeof value) {
      case 'number':
        return this.number(value);
      case 'string':
      case 'bigint':
        return this.string(String(value), walk);
      case 'boolean':
        return value;
      case 'object':
        return value && this.object(value, walk);
      default:
        return undefined;
    }
  }

  private number(value: number): number | string {
    if (!Number.isFinite(value)) return String(value);
    if (value < LEAST_HIDDEN_NUMBER || !Number.isInteger(value)) return value;
    return this.text(String(value)) === HIDDEN ? HIDDEN : value;
  }

  private string(value: string, walk: Walk, show = this.text): string {
    const shown = value.length > MAX_TEXT_LENGTH ? `[${value.length} characters]` : show(value);
    const room = Math.max(0, walk.bytesLeft);
    walk.bytesLeft -= shown.length;
    // A slice would keep the whole text alive for as long as an event is remembered.
    return shown.length > room ? Buffer.from(shown.slice(0, room)).toString() + CUT : shown;
  }

  private object(value: object, walk: Walk): unknown {
    if (walk.parents.includes(value)) return '[circular]';
    if (walk.parents.length >= MAX_DEPTH) return CUT;
    walk.parents.push(value);
    try {
      if (ArrayBuffer.isView(value)) return this.binary(value, walk);
      if (Array.isArray(value) || value instanceof Set || value instanceof Map) return this.list(value, walk);
      if (value instanceof Error) return this.string(String(value), walk);
      return value instanceof Date
        ? value.toISOString()
        : this.fields(value as Record<string, unknown>, walk);
    } catch {
      return '[unreadable]';
    } finally {
      walk.parents.pop();
    }
  }

  private binary({ buffer, byteOffset, byteLength }: ArrayBufferView, walk: Walk): string {
    if (!walk.payload || 2 * byteLength > walk.bytesLeft) return `${byteLength} bytes`;
    return this.string(Buffer.from(buffer, byteOffset, byteLength).toString('hex'), walk);
  }

  private list(items: Iterable<unknown>, walk: Walk): unknown[] {
    const copy: unknown[] = [];
    for (const item of items) {
      if (walk.bytesLeft <= 0) return [...copy, CUT];
      copy.push(this.copy(item, walk) ?? null);
    }
    return copy;
  }

  private fields(source: Record<string, unknown>, walk: Walk): Record<string, unknown> {
    const copy: Record<string, unknown> = {};
    for (const name of Object.keys(source)) {
      if (walk.bytesLeft <= 0) return { ...copy, [CUT]: CUT };
      const isId = ID_FIELDS.has(name);
      const shownName = isId ? name : this.string(name, walk, this.id);
      const value = readField(source, name);
      const shown =
        isId && typeof value === 'string' ? this.string(value, walk, this.id) : this.copy(value, walk);
      if (shown !== undefined && name !== '__proto__') copy[shownName] = shown;
    }
    return copy;
  }
}

function readField(source: Record<string, unknown>, name: string): unknown {
  try {
    return source[name];
  } catch {
    return '[unreadable]';
  }
}
