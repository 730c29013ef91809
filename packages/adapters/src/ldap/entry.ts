/** An entry of the directory. The name of an attribute may be in any case. */
export interface LdapEntry {
  /** Its distinguished name. */
  readonly dn: string;
  /** Returns all values of an attribute. There are none if the service account may not read it. */
  readonly texts: (attribute: string) => string[];
  /** Returns the value of `objectGUID` or `objectSid`, which are binary. */
  readonly bytes: (attribute: string) => Buffer | undefined;
}
