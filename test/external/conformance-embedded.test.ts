import { testConformance } from './conformance'

testConformance('embedded')
