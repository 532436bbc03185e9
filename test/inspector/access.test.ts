import { describe, expect, it } from 'vitest';
import { checkSource } from '../../src/inspector/access.js';

const onLoopback = { token: undefined, onLoopback: true, names: ['localhost'] };
const onNetwork = { token: 't', onLoopback: false, names: ['localhost', 'relay.example'] };

describe('the Host and Origin of a request', () => {
  it.each([
    [{ host: '127.0.0.1:8083' }, onLoopback],
    [{ host: '[::1]:8083', origin: 'http://[::1]:8083' }, onLoopback],
    [{ host: 'LOCALHOST:9999', origin: 'http://localhost:9999' }, onLoopback],
    [{ host: '192.0.2.7:8083' }, onNetwork],
    [{ host: 'relay.example', origin: 'https://relay.example' }, onNetwork],
  ])('are accepted: %j', (headers, rules) => {
    expect(checkSource(headers, rules)).toBeUndefined();
  });

  it.each([
    [{}, onLoopback],
    [{ host: 'rebound.example:8083', origin: 'http://rebound.example:8083' }, onLoopback],
    [{ host: '127.0.0.1.example:8083' }, onLoopback],
    [{ host: 'localhost@other.example' }, onLoopback],
    [{ host: '192.0.2.7:8083' }, onLoopback],
    [{ host: 'localhost:8083', origin: 'http://localhost:3000' }, onLoopback],
    [{ host: 'localhost:8083', origin: 'null' }, onLoopback],
    [{ host: 'other.example' }, onNetwork],
  ])('are refused: %j', (headers, rules) => {
    expect(checkSource(headers, rules)?.status).toBe(403);
  });
});
