export interface GetObjectInput {
  readonly Bucket: string;
  readonly Key: string;
  readonly IfNoneMatch?: string | undefined;
}

/** What both transports make of a reply to GetObject. */
export interface ObjectReply {
  readonly text: string;
  readonly etag: string | undefined;
}
