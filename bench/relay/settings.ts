export interface Settings {
  readonly rounds?: number;
  readonly seconds?: number;
  readonly only?: RegExp;
  readonly beside?: readonly string[];
  readonly rate?: number;
  readonly fromRest?: boolean;
}
