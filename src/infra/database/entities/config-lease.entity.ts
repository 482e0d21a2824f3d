import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The right to spend the single-use token in a source's or a consent's config. */
@Entity('config_leases')
export class ConfigLease {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') holder!: string;
  @Column('timestamptz') expiresAt!: Date;
}
