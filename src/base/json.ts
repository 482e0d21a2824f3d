export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [field: string]: Json | undefined };
